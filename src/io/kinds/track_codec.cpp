#include "io/kinds/track_codec.h"

#include <algorithm>
#include <bit>

#include "bandpress/core/text.h"

#include "core/speakers.h"

namespace bandpress {

namespace {

/// For each muxer, the first lossy and the first lossless one that it holds are its usual ones.
const std::vector<TrackCodec>& trackTrackCodecs() {
  using Masks = std::vector<std::uint32_t>;
  static const Masks kOgg{0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
  static const Masks kDolby{0x7, 0xB, 0xF, 0x103, 0x107, 0x10F, 0x603, 0x60B, 0x607, 0x60F};
  static const std::vector<double> kFullRates{32000, 44100, 48000};
  static const std::vector<double> kMp3Rates{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000};
  static const std::vector<double> kAacRates{8000,  11025, 12000, 16000, 22050, 24000,
                                             32000, 44100, 48000, 64000, 88200, 96000};
  static const std::vector<TrackCodec> kTrackCodecs{
      {"aac", "aac", "AAC", "ipod mp4 mov matroska", 80, 8, 256, kAacRates, Masks{0x7, 0x107, 0x37, 0x3F, 0x63F}},
      {"opus", "libopus", "Opus", "mp4 matroska webm", 56, 6, 256, {48000}, kOgg},
      {"vorbis", "libvorbis", "Vorbis", "matroska webm", 64, 32, 240, kFullRates, kOgg},
      {"ac3", "ac3", "AC-3", "mp4 mov matroska", 96, 32, 320, kFullRates, kDolby},
      {"eac3", "eac3", "E-AC-3", "mp4 mov matroska", 96, 32, 512, kFullRates, kDolby},
      {"mp3", "libmp3lame", "MP3", "mp4 mov matroska", 96, 8, 320, kMp3Rates, Masks{0x3}},
      {"mp2", "mp2", "MP2", "mp4 mov matroska", 96, 32, 192, kFullRates, Masks{0x3}},
      {"pcm", "pcm", "PCM", "mov matroska"},
      {"alac", "alac", "ALAC", "mp4 mov matroska", 0, 0, 0, {}, Masks{0x7, 0x107, 0x37, 0x3F}},
      {"flac", "flac", "FLAC", "mp4 matroska"}};
  return kTrackCodecs;
}

std::string_view familyOf(const ProbedStream& stream) {
  return stream.codec.starts_with("pcm_") ? "pcm" : std::string_view{stream.codec};
}

}  // namespace

std::optional<std::uint32_t> TrackCodec::maskFor(std::uint32_t mask) const {
  const auto holds = [&](std::uint32_t which) { return layouts.empty() || std::ranges::count(layouts, which) > 0; };
  if (std::popcount(mask) <= 2 || holds(mask)) return mask;
  const std::uint32_t renamed = mask ^ kSideSpeakers ^ kBackSpeakers;
  return std::popcount(renamed) == std::popcount(mask) && holds(renamed) ? std::optional{renamed} : std::nullopt;
}

bool TrackCodec::continues(const ProbedStream& stream) const {
  return name == familyOf(stream) && stream.profile.find("HE-AAC") == std::string::npos;
}

const TrackCodec& trackCodecFor(std::string_view muxer, const ProbedStream* original, std::uint32_t mask) {
  const auto rankOf = [&](const TrackCodec& codec) {
    if (!isOneOf(muxer, codec.muxers)) return 4;
    if (!codec.maskFor(mask)) return 3;
    if (original != nullptr && codec.name == familyOf(*original)) return 0;
    return codec.isLossy() == (original == nullptr || !original->isLossless()) ? 1 : 2;
  };
  return *std::ranges::min_element(trackTrackCodecs(), {}, rankOf);
}

}  // namespace bandpress
