#include "bandpress/io/input_file.h"

#include <unistd.h>

#include <array>
#include <utility>

#include <fmt/format.h>
#include "core/remix.h"
#include "io/codecs/decoder.h"
#include "io/codecs/ffmpeg_reading.h"
#include "io/codecs/mpeg.h"
#include "io/codecs/opus_reading.h"
#include "io/codecs/raw_source.h"
#include "io/containers/chunked.h"
#include "io/containers/mpeg_frames.h"
#include "io/format_limits.h"
#include "io/system/kept_stream.h"

namespace bandpress {

namespace {

Encoding losslessFor(SampleCoding coding) {
  using enum Encoding;
  if (coding.width > 4) return Float64;
  if (coding.isFloat) return Float32;
  return coding.lowAligned ? Pcm24 : std::array{Pcm8, Pcm16, Pcm24, Pcm32}[coding.width - 1];
}

void prepareRawWav(InputFile::Contents& contents, ByteRange audio, SampleCoding coding, Warnings& warnings) {
  const std::size_t channels = contents.info.format.channels;
  const std::size_t frameBytes = channels * coding.width;
  if (audio.size % frameBytes != 0)
    warnings.add(contents.file->name() + ": its last frame is not whole, and is left out");
  contents.lossless = losslessFor(coding);
  contents.exactLength = true;
  contents.info.frames = static_cast<FrameCount>(audio.size / frameBytes);
  contents.info.codec =
      coding.width > 4 && !coding.isFloat ? "pcm" + std::to_string(8 * coding.width) : nameOf(contents.lossless);
  contents.open = [file = contents.file, audio, channels, coding] {
    return openRawSource(file, audio, channels, coding);
  };
}

/// For WAV and W64, which differ only in how they list their chunks.
void prepareWav(InputFile::Contents& contents, Warnings& warnings) {
  const Descriptor& file = *contents.file;
  const bool w64 = isW64(file);
  Riff riff;
  WavFormat wav;
  try {
    riff = w64 ? parseW64(file) : parseRiff(file);
    wav = parseWavFormat(file, riff);
  } catch (const Error& error) {
    throw Error{file.name() + ": " + error.what()};
  }
  if (w64 && !wav.coding) return prepareOtherType(contents, warnings);
  for (const std::string& damage : riff.damage) warnings.add(file.name() + ": " + damage);
  if (riff.streamed && !contents.piped)
    warnings.add(file.name() + ": its header does not give its length; the audio is read to the file's end");
  contents.info.format = wav.format;
  if (!w64) contents.riff = riff;
  if (wav.coding) {
    prepareRawWav(contents, riff.audio, *wav.coding, warnings);
  } else if (wav.isMpeg()) {
    prepareMpeg(contents, riff.audio, warnings);
    contents.info.codec = wav.codec;
  } else {
    prepareCompressedWav(contents, riff, wav, warnings);
  }
  contents.info.container = w64 ? "W64" : "WAV";
}

void prepareWithLibraries(InputFile::Contents& contents, Warnings& warnings) {
  const Descriptor& file = *contents.file;
  if (isWav(file) || isW64(file)) return prepareWav(contents, warnings);
  if (const OggHeaders ogg = readOggHeaders(file); ogg.isOpus()) return prepareOpus(contents, ogg, warnings);
  const std::optional<MpegAudio> audio = findMpegAudio(file);
  if (!audio) return prepareOtherType(contents, warnings);
  prepareMpeg(contents, audio->frames, warnings);
  if (audio->skippedBytes == 0) return;
  warnings.add(file.name() + ": starts inside a frame; the first " + std::to_string(audio->skippedBytes) +
               " bytes are left out");
}

InputFile openAudioFile(const std::filesystem::path& path, const InputChoice& choice, Warnings& warnings) {
  const SeekableFile opened = openSeekable(path);
  return readAudioFile({.file = opened.file, .piped = opened.piped, .named = true}, warnings, choice);
}

void pickChannels(InputFile::Contents& contents, LinkGroup channels) {
  Format& format = contents.info.format;
  for (std::size_t& channel : channels)
    if (channel-- == 0 || channel >= format.channels)
      throw SettingsError{fmt::format("--pick: {} has {} channel(s), and no channel {}", contents.file->name(),
                                      format.channels, channel + 1)};
  const Recording picked = remixed({format, contents.open}, picking(format, channels));
  contents.pickedFrom = format.channels;
  contents.open = picked.open;
  format = picked.format;
}

/// Only decoding shows whether a compressed file holds any audio.
class Watched final : public Source {
 public:
  Watched(std::unique_ptr<Source> source, std::function<void()> ifEmpty)
      : source_{std::move(source)}, ifEmpty_{std::move(ifEmpty)} {}

  std::size_t read(Block block) override {
    const std::size_t count = source_->read(block);
    if (block.frames() > 0 && std::exchange(isFirst_, false) && count == 0) ifEmpty_();
    return count;
  }

 private:
  std::unique_ptr<Source> source_;
  std::function<void()> ifEmpty_;
  bool isFirst_ = true;
};

void warnIfEmpty(InputFile::Contents& contents, Warnings& warnings) {
  const auto warn = [name = contents.file->name(), &warnings] {
    warnings.add(name + ": holds no audio that can be decoded");
  };
  if (!contents.exactLength) {
    contents.open = [open = contents.open, warn] { return std::make_unique<Watched>(open(), warn); };
  } else if (contents.info.frames == 0) {
    warn();
  }
}

}  // namespace

std::string nameOf(Encoding encoding) {
  return std::array{"pcm8", "pcm16", "pcm24", "pcm32", "float32", "float64"}.at(static_cast<std::size_t>(encoding));
}

InputFile readAudioFile(InputFile::Contents opened, Warnings& warnings, const InputChoice& choice) {
  auto contents = std::make_shared<InputFile::Contents>(std::move(opened));
  if (contents->file->size() == 0) throw Error{contents->file->name() + ": is empty"};
  try {
    prepareWithLibraries(*contents, warnings);
    checkTrack(contents->file->name(), choice.track, 1);
  } catch (const UnknownCoding& refusal) {
    prepareThroughFfmpeg(*contents, choice.track, refusal, warnings);
  }
  checkLimits(contents->file->name(), contents->info.format);
  if (!choice.channels.empty()) pickChannels(*contents, choice.channels);
  warnIfEmpty(*contents, warnings);
  return InputFile{std::move(contents)};
}

InputFile::InputFile(const std::filesystem::path& path, Warnings& warnings) : InputFile{path, {}, warnings} {}

InputFile::InputFile(const std::filesystem::path& path, const InputChoice& choice, Warnings& warnings)
    : InputFile{openAudioFile(path, choice, warnings)} {}

bool InputFile::hasExactLength() const { return contents_->exactLength; }

const FileInfo& InputFile::info() const { return contents_->info; }

Recording InputFile::recording() const { return {contents_->info.format, contents_->open}; }

}  // namespace bandpress
