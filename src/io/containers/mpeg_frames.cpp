#include "io/containers/mpeg_frames.h"

#include <algorithm>
#include <array>

#include <utility>
#include "io/containers/outer_tags.h"
#include "io/containers/signatures.h"

namespace bandpress {

namespace {

constexpr std::size_t kFrameHeaderBytes = 4;
constexpr std::size_t kMostFrameBytes = 2881;
constexpr std::size_t kWindowBytes = 65536;
/// Chance does not line up this many headers.
constexpr std::size_t kRunFrames = 5;

// ISO/IEC 11172-3 and 13818-3, for the bitrate indices 1 to 14.
using Bitrates = std::array<int, 14>;
constexpr std::array<Bitrates, 3> kFullRateLayers{{{32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
                                                   {32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
                                                   {32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}}};
constexpr Bitrates kLowRateLayerOne{32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256};
constexpr Bitrates kLowRateLayers{8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160};

/// AAC has the same sync word, and layer 0.
bool startsFrame(std::string_view bytes) {
  const std::uint64_t word = ByteOrder{true}.read(bytes, 0, kFrameHeaderBytes);
  return bytes.size() >= kFrameHeaderBytes && word >> 21U == 0x7FF && (word >> 17U & 3U) != 0;
}

struct Header {
  std::uint64_t stream;  ///< the bits of the version, layer and rate, which all frames share
  int bitrate;
  std::size_t frameBytes;
  std::size_t samples;
  bool isMono;
};

std::optional<Header> headerAt(std::string_view bytes, std::size_t at) {
  if (at >= bytes.size() || !startsFrame(bytes.substr(at))) return {};
  const std::uint64_t word = ByteOrder{true}.read(bytes, at, kFrameHeaderBytes);
  const std::size_t version = word >> 19U & 3U;  // 3 is MPEG-1, 2 is MPEG-2, 0 is MPEG-2.5
  const std::size_t layer = 4 - (word >> 17U & 3U);
  const std::size_t bitrateIndex = word >> 12U & 15U;
  const std::size_t rateIndex = word >> 10U & 3U;
  if (version == 1 || bitrateIndex == 0 || bitrateIndex == 15 || rateIndex == 3) return {};
  const Bitrates& table = version == 3 ? kFullRateLayers[layer - 1] : layer == 1 ? kLowRateLayerOne : kLowRateLayers;
  const int bitrate = table[bitrateIndex - 1];
  const std::size_t rate = std::array{44100U, 48000U, 32000U}[rateIndex] / (version == 0 ? 4 : 4 - version);
  const std::size_t slotBytes = layer == 1 ? 4 : 1;
  const std::size_t samples = layer == 1 ? 384 : layer == 3 && version != 3 ? 576 : 1152;
  const std::size_t slots = samples / 8 / slotBytes * 1000 * static_cast<std::size_t>(bitrate) / rate;
  return Header{word & 0x1E0C00U, bitrate, (slots + (word >> 9U & 1U)) * slotBytes, samples, (word >> 6U & 3U) == 3};
}

bool startsRun(std::string_view bytes, std::size_t at) {
  const auto first = headerAt(bytes, at);
  if (!first) return false;
  for (std::size_t count = 0; count < kRunFrames; ++count) {
    const auto header = headerAt(bytes, at);
    if (!header || header->stream != first->stream) return count > 1 && at == bytes.size();
    at += header->frameBytes;
  }
  return true;
}

/// Such a frame describes the file, holds no audio, and has a bitrate of its own.
bool isInfoFrame(std::string_view frame) {
  const std::string_view start = frame.substr(0, 48);
  return std::ranges::any_of(std::array{"Xing", "Info", "VBRI"},
                             [&](const char* mark) { return start.find(mark) != std::string_view::npos; });
}

}  // namespace

std::optional<std::uint64_t> findMpegRun(const Bytes& file, std::uint64_t from) {
  constexpr std::size_t kSearchedBytes = 2 * kMostFrameBytes;
  const std::string bytes = file.slice(from, kSearchedBytes + kRunFrames * kMostFrameBytes);
  for (std::size_t at = bytes.find('\xFF'); at < kSearchedBytes; at = bytes.find('\xFF', at + 1))
    if (startsRun(bytes, at)) return from + at;
  return {};
}

std::optional<MpegAudio> findMpegAudio(const Bytes& file) {
  std::uint64_t start = afterId3Tags(file);
  if (start > 0) start += std::min(file.slice(start, kWindowBytes).find_first_not_of('\0'), kWindowBytes);
  const std::string opening = file.slice(start, kMostFrameBytes);
  if (kindBySignature(opening) != FileKind::Unknown) return {};
  // The rest of a frame that was cut may look like a header, so a run counts for more than the first bytes do.
  std::optional<std::uint64_t> first = findMpegRun(file, start);
  const std::size_t frameBytes = headerAt(opening, 0).value_or(Header{}).frameBytes;
  const bool leadsOn = frameBytes > 0 && (isInfoFrame(opening) || headerAt(opening, frameBytes));
  if (leadsOn || (!first && startsFrame(opening))) first = start;
  if (!first) return {};
  return MpegAudio{{*first, file.size() - *first}, *first - start};
}

MpegSurvey surveyMpeg(const Bytes& file, ByteRange frames) {
  const std::uint64_t end = frames.offset + frames.size;
  MpegSurvey survey{.constant = true, .parts = {frames}};
  std::optional<Header> last;
  double count = 0.0;
  bool opens = true;
  for (std::uint64_t start = frames.offset; start < end;) {
    const std::string bytes = file.slice(start, std::min<std::uint64_t>(kWindowBytes, end - start));
    std::size_t at = 0;
    for (std::optional<Header> header; (header = headerAt(bytes, at)); at += header->frameBytes) {
      if (last && (header->stream != last->stream || header->isMono != last->isMono)) {
        if (findMpegRun(file, start + at) != start + at) continue;  // damage
        survey.parts.back().size = start + at - survey.parts.back().offset;
        survey.parts.push_back({start + at, end - start - at});
        last.reset();
        opens = true;
      }
      if (std::exchange(opens, false) && isInfoFrame(std::string_view{bytes}.substr(at))) continue;
      survey.constant = survey.constant && (!last || header->bitrate == last->bitrate);
      survey.bitrate += header->bitrate;
      survey.frames += static_cast<FrameCount>(header->samples);
      count += 1.0;
      last = header;
    }
    opens = opens || at == 0;
    const std::uint64_t next = at > 0 ? start + at : std::max(start + 1, afterId3Tags(file, start));
    start = at > 0 ? next : findMpegRun(file, next).value_or(next + kMostFrameBytes);
  }
  survey.bitrate /= std::max(count, 1.0);
  survey.constant = survey.constant && count > 0.0;
  return survey;
}

std::size_t vbriBytes(const Bytes& file, ByteRange frames) {
  constexpr std::size_t kMarkAt = 36;
  const std::string start = file.slice(frames.offset, kMarkAt + 4);
  const std::size_t bytes = headerAt(start, 0).value_or(Header{}).frameBytes;
  return start.find("VBRI", kMarkAt) == kMarkAt && bytes < frames.size ? bytes : 0;
}

std::vector<Mp3Frame> listMp3Frames(std::string_view stream) {
  std::vector<Mp3Frame> frames;
  for (std::size_t at = 0;; at += frames.back().bytes) {
    const std::optional<Header> header = headerAt(stream, at);
    if (!header) break;
    const bool isFullRate = header->samples == 1152;
    const std::size_t channels = header->isMono ? 1 : 2;
    const std::size_t headBytes = kFrameHeaderBytes + (isFullRate ? 2 + 15 * channels : 1 + 8 * channels);
    if (at + headBytes > stream.size()) break;
    const auto bitsAt = [&](std::size_t first, std::size_t count) {
      const std::uint64_t word = ByteOrder{true}.read(stream, at + kFrameHeaderBytes + first / 8, 3);
      return static_cast<unsigned>(word >> (24 - first % 8 - count)) & ((1U << count) - 1);
    };
    Mp3Frame frame{at, headBytes, header->frameBytes, bitsAt(0, isFullRate ? 9 : 8), 0};
    for (std::size_t c = 0; c < channels; ++c) {
      // The flag of a switched window, after which its type follows.
      const std::size_t flag = isFullRate ? 16 + 2 * channels + 59 * c + 33 : 8 + channels + 63 * c + 38;
      frame.windows = frame.windows << 2U | (bitsAt(flag, 1) == 1 ? bitsAt(flag + 1, 2) : 0);
    }
    frames.push_back(frame);
  }
  return frames;
}

std::span<const int> mp3Bitrates(Hertz rate) {
  constexpr std::size_t kUpTo64 = 8;  // all that encoders give MPEG-2.5
  if (rate >= Hertz{32000.0}) return kFullRateLayers.back();
  return std::span{kLowRateLayers}.first(rate >= Hertz{16000.0} ? kLowRateLayers.size() : kUpTo64);
}

}  // namespace bandpress
