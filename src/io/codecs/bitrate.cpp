#include "io/codecs/bitrate.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/codecs/writer.h"
#include "io/containers/contents.h"
#include "io/containers/mpeg_frames.h"

namespace bandpress {

namespace {

/// The first frame says how many samples the encoder added. At a low constant bitrate it has no room for that.
bool holdsLength(const Format& format, double bitrate) {
  constexpr double kNoteBytes = 156.0;
  const bool isFullRate = format.rate >= Hertz{32000.0};
  const bool isMono = format.channels == 1;
  const double headerBytes = isFullRate ? (isMono ? 21.0 : 36.0) : (isMono ? 13.0 : 21.0);
  return (isFullRate ? 144000.0 : 72000.0) * bitrate / format.rate.value >= headerBytes + kNoteBytes;
}

double nearestAmong(std::span<const int> steps, double wanted) {
  return *std::ranges::min_element(steps, {}, [&](int step) { return std::abs(step - wanted); });
}

std::optional<Bitrate> nearestBitrate(const FileType& type, const Format& format, double wanted) {
  constexpr std::array kDolbySteps{32,  40,  48,  56,  64,  80,  96,  112, 128, 160,
                                   192, 224, 256, 320, 384, 448, 512, 576, 640};
  constexpr std::array kLayerTwoSteps{32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384};
  constexpr double kMostAacBits = 6.0;  // for each sample
  const auto channels = static_cast<double>(format.channels);
  if (type.lossyCodec == "MP3") return Bitrate{nearestAmong(mp3Bitrates(format.rate), wanted), true};
  if (type.coder == FileType::Coder::Opus) return Bitrate{std::clamp(wanted, 6.0 * channels, 256.0 * channels)};
  if (type.coder == FileType::Coder::Vorbis || type.lossyCodec == "Vorbis") {
    const auto [least, most] = vorbisBitrates(format);
    return least > 0.0 && most > least ? std::optional{Bitrate{std::clamp(wanted, least, most)}} : std::nullopt;
  }
  wanted = std::clamp(wanted, type.track->leastBitrate * channels, type.track->mostBitrate * channels);
  if (type.lossyCodec == "AC-3") return Bitrate{nearestAmong(kDolbySteps, wanted)};
  if (type.lossyCodec == "MP2") return Bitrate{nearestAmong(kLayerTwoSteps, wanted)};
  return Bitrate{type.lossyCodec == "AAC" ? std::min(wanted, kMostAacBits * channels * format.rate.value / 1000.0)
                                          : wanted};
}

std::optional<Bitrate> keptBitrate(const FileType& type, const Format& format, const InputFile::Contents& original) {
  // Each further channel shares something with the others, and needs less.
  constexpr double kGrowthWithChannels = 0.75;
  // Other codecs are still clear at bitrates where MP3 and FFmpeg's AAC are not.
  constexpr double kLeastForEachChannel = 48.0;
  const FileInfo& info = original.info;
  const auto channels = static_cast<double>(format.channels);
  const auto before = static_cast<double>(original.pickedFrom > 0 ? original.pickedFrom : info.format.channels);
  const bool isMp3 = type.coder == FileType::Coder::Mp3;
  const bool isAlike =
      isMp3 ? info.codec.starts_with("MP")
            : type.track == nullptr || (original.probed && type.track->continues(original.probed->stream()));
  const double wanted = std::max(info.bitrate * std::pow(channels / before, kGrowthWithChannels),
                                 isAlike ? 0.0 : kLeastForEachChannel * channels);
  const std::optional<Bitrate> nearest = nearestBitrate(type, format, wanted);
  if (!isMp3 || !nearest || ((info.constantBitrate || !isAlike) && holdsLength(format, nearest->kbps))) return nearest;
  const std::span<const int> steps = mp3Bitrates(format.rate);
  return Bitrate{std::clamp<double>(std::round(wanted), steps.front(), steps.back())};
}

}  // namespace

std::optional<Bitrate> chooseBitrate(const FileType& type, const Format& format, const OutputOptions& options,
                                     const std::string& name, Warnings& warnings) {
  if (!type.isLossy()) {
    if (options.bitrate) warnings.add(name + ": --bitrate does not apply to a lossless type of file");
    return {};
  }
  const auto channels = static_cast<double>(format.channels);
  if (!options.bitrate) {
    if (options.original != nullptr && options.original->info().bitrate > 0.0)
      return keptBitrate(type, format, options.original->contents());
    return type.track != nullptr ? nearestBitrate(type, format, type.track->usualBitrate * channels) : std::nullopt;
  }
  const bool isMp3 = type.coder == FileType::Coder::Mp3;
  const double most =
      isMp3 ? 320.0 : (type.track != nullptr ? type.track->mostBitrate : 256.0) * std::max(channels, 2.0);
  const double wanted = within("--bitrate", *options.bitrate, isMp3 ? 8.0 : 6.0, most, "a number of kbit/s");
  const std::optional<Bitrate> nearest = nearestBitrate(type, format, wanted);
  if (!nearest || std::abs(nearest->kbps - wanted) > 0.5) {
    warnings.add(fmt::format("{}: {} of this rate and these channels cannot have {:g} kbit/s; it is written at {}",
                             name, type.lossyCodec, wanted,
                             nearest ? fmt::format("{:.0f} kbit/s", nearest->kbps) : "the default quality"));
  }
  if (nearest && isMp3 && !holdsLength(format, nearest->kbps))
    warnings.add(name + ": at so low a bitrate MP3 cannot state its length, so a little silence is added at both ends");
  return nearest;
}

}  // namespace bandpress
