#include "io/codecs/ffmpeg_log.h"

#include <algorithm>
#include <array>

#include "bandpress/core/text.h"

namespace bandpress {

namespace {

bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

/// Empty without the mark.
std::string_view after(std::string_view text, std::string_view mark) {
  return contains(text, mark) ? text.substr(text.find(mark) + mark.size()) : std::string_view{};
}

std::string_view firstWord(std::string_view text) { return text.substr(0, text.find_first_of(" ,")); }

std::string properName(std::string_view name) {
  if (name.starts_with("wma")) return "WMA";
  constexpr std::array<std::pair<std::string_view, const char*>, 8> kNames{{{"mov", "MP4"},
                                                                            {"matroska", "Matroska"},
                                                                            {"wv", "WavPack"},
                                                                            {"wavpack", "WavPack"},
                                                                            {"opus", "Opus"},
                                                                            {"vorbis", "Vorbis"},
                                                                            {"ac3", "AC-3"},
                                                                            {"eac3", "E-AC-3"}}};
  for (const auto& [given, proper] : kNames)
    if (name == given) return proper;
  return upperCase(name);
}

double bitrateIn(std::string_view line) {
  const std::size_t end = line.find(" kb/s");
  if (end == std::string_view::npos) return 0.0;
  line = line.substr(0, end);
  return parseNumber(line.substr(line.rfind(' ') + 1)).value_or(0.0);
}

/// From the decoder's sample format, such as ", s32p (24 bit)".
Encoding encodingIn(std::string_view stream) {
  if (contains(stream, ", u8")) return Encoding::Pcm8;
  if (contains(stream, ", s16")) return Encoding::Pcm16;
  if (!contains(stream, ", s32")) return Encoding::Float32;
  const double bits = parseNumber(firstWord(after(after(stream, ", s32"), "("))).value_or(32.0);
  return bits <= 24.0 ? Encoding::Pcm24 : Encoding::Pcm32;
}

void takeAudioStream(std::string_view stream, double fileBitrate, FfmpegLog& log) {
  constexpr std::array kPacked{"alac", "wavpack", "ape", "tta", "tak", "wmalossless", "mlp", "truehd", "shorten"};
  const std::string_view codec = firstWord(stream);
  const bool isPlain = codec == "flac" || codec.starts_with("pcm_");
  log.lossless = encodingIn(stream);
  log.codec = isPlain ? nameOf(log.lossless) : properName(codec);
  if (isPlain || codec.starts_with("dsd_") || std::ranges::find(kPacked, codec) != kPacked.end()) return;
  log.bitrate = bitrateIn(stream) > 0.0 ? bitrateIn(stream) : fileBitrate;
}

}  // namespace

FfmpegLog parseFfmpegLog(std::string_view text) {
  FfmpegLog log;
  bool describesInput = false;
  double fileBitrate = 0.0;
  std::string audio;
  // Tags are printed too, but indented further than the lines that count.
  for (const std::string& line : split(text, '\n')) {
    if (!line.starts_with("[info] ")) {
      for (const char* cause : {": No space left on device", ": File too large", ": Disk quota exceeded"})
        log.lacksRoom = log.lacksRoom || line.ends_with(cause);
      for (const char* level : {"[error] ", "[fatal] "})
        if (log.firstError.empty()) log.firstError = trimmed(after(line, level));
    } else if (line.starts_with("[info] Input #0, ")) {
      describesInput = true;
      log.container = properName(firstWord(after(line, "#0, ")));
    } else if (line.starts_with("[info] Stream mapping") || line.starts_with("[info] Output #")) {
      describesInput = false;
    } else if (describesInput && line.starts_with("[info]   Duration: ")) {
      fileBitrate = bitrateIn(line);
    } else if (describesInput &&
               (line.starts_with("[info]   Stream #0:") || line.starts_with("[info]     Stream #0:"))) {
      if (contains(line, ": Video: ")) fileBitrate = 0.0;
      log.hasPicture = log.hasPicture || contains(line, "(attached pic)");
      if (contains(line, ": Audio: ") && log.audioStreams++ == 0) audio = after(line, ": Audio: ");
    }
  }
  takeAudioStream(audio, fileBitrate, log);
  if (log.firstError.starts_with("file:/dev/fd/0: ")) log.firstError = std::string{after(log.firstError, ": ")};
  return log;
}

}  // namespace bandpress
