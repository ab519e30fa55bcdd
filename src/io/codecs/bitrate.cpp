#include "io/codecs/bitrate.h"

#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>

#include "io/codecs/sound_file.h"
#include "io/containers/mpeg_frames.h"
#include "io/containers/ogg_pages.h"

namespace bandpress {

namespace {

struct Choice {
  Compression compression;
  double bitrate;
};

/// libsndfile spreads its levels evenly between two bitrates, and rounds down.
double levelOf(double bitrate, double least, double most, double step) {
  return std::clamp((most - bitrate - step / 2.0) / (most - least), 0.0, 1.0);
}

/// The first frame says how many samples the encoder added. At a low constant bitrate it has no room for that.
bool holdsLength(const Format& format, double bitrate) {
  constexpr double kNoteBytes = 156.0;
  const bool isFullRate = format.rate >= Hertz{32000.0};
  const bool isMono = format.channels == 1;
  const double headerBytes = isFullRate ? (isMono ? 21.0 : 36.0) : (isMono ? 13.0 : 21.0);
  return (isFullRate ? 144000.0 : 72000.0) * bitrate / format.rate.value >= headerBytes + kNoteBytes;
}

Choice forMp3(const Format& format, double wanted, bool constant) {
  const std::span<const int> steps = mp3Bitrates(format.rate);
  const double least = steps.front();
  const double most = steps.back();
  const double bitrate = constant
                             ? *std::ranges::min_element(steps, {}, [&](int step) { return std::abs(step - wanted); })
                             : std::clamp(std::round(wanted), least, most);
  return {{levelOf(bitrate, least, most, 1.0), constant ? SF_BITRATE_MODE_CONSTANT : SF_BITRATE_MODE_AVERAGE}, bitrate};
}

Choice keptForMp3(const Format& format, const FileInfo& original) {
  // Other codecs are still clear at bitrates where MP3 is not.
  constexpr double kLeastForEachChannel = 48.0;
  const bool isMpeg = original.codec.starts_with("MP");
  const double wanted =
      std::max(original.bitrate, isMpeg ? 0.0 : kLeastForEachChannel * static_cast<double>(format.channels));
  const Choice constant = forMp3(format, wanted, true);
  const bool staysConstant = (original.constantBitrate || !isMpeg) && holdsLength(format, constant.bitrate);
  return staysConstant ? constant : forMp3(format, wanted, false);
}

Choice forOpus(const Format& format, double wanted) {
  constexpr double kLeast = 6.0;
  constexpr double kMost = 256.0;
  const auto channels = static_cast<double>(format.channels);
  const double each = std::clamp(wanted / channels, kLeast, kMost);
  return {{levelOf(each, kLeast, kMost, 0.0)}, each * channels};
}

/// What the encoder declares in the header of an empty file; 0 where it has no figure.
double nominalVorbisBitrate(const Format& format, double level) {
  const Descriptor file{::memfd_create("bandpress", MFD_CLOEXEC), "a trial of Vorbis", "make"};
  SoundFile sound{file, 0, format, SF_FORMAT_OGG | SF_FORMAT_VORBIS};
  if (sound.handle() == nullptr) return 0.0;
  sf_command(sound.handle(), SFC_SET_COMPRESSION_LEVEL, &level, sizeof level);
  sound.close();
  return readOggHeaders(file).nominalBitrate();
}

/// Vorbis takes a quality, and its nominal bitrate is a straight line between each two tenths of that.
std::optional<Choice> forVorbis(const Format& format, double wanted) {
  constexpr int kSteps = 10;
  const auto at = [&](int step) {
    const double level = static_cast<double>(step) / kSteps;
    return Choice{{level}, nominalVorbisBitrate(format, level)};
  };
  int high = 0;
  int low = kSteps;
  Choice above = at(high);
  Choice below = at(low);
  if (below.bitrate <= 0.0 || above.bitrate <= below.bitrate) return {};
  if (wanted >= above.bitrate || wanted <= below.bitrate) return wanted >= above.bitrate ? above : below;
  while (low - high > 1) {
    const int middle = (low + high) / 2;
    const Choice choice = at(middle);
    (choice.bitrate >= wanted ? high : low) = middle;
    (choice.bitrate >= wanted ? above : below) = choice;
  }
  return Choice{{(high + (above.bitrate - wanted) / (above.bitrate - below.bitrate)) / kSteps}, wanted};
}

std::optional<Choice> choose(const FileType& type, const Format& format, double wanted) {
  if (type.lossyCodec == "Vorbis") return forVorbis(format, wanted);
  return type.lossyCodec == "Opus" ? forOpus(format, wanted) : forMp3(format, wanted, true);
}

}  // namespace

std::optional<Compression> chooseCompression(const FileType& type, const Format& format, const OutputOptions& options,
                                             const std::string& name, Warnings& warnings) {
  if (!type.isLossy()) {
    if (options.bitrate) warnings.add(name + ": --bitrate does not apply to a lossless type of file");
    return {};
  }
  const bool isMp3 = !type.isOgg();
  if (!options.bitrate) {
    if (options.original == nullptr || options.original->info().bitrate <= 0.0) return {};
    const FileInfo& original = options.original->info();
    const auto kept = isMp3 ? keptForMp3(format, original) : choose(type, format, original.bitrate);
    return kept ? std::optional{kept->compression} : std::nullopt;
  }
  const double most = isMp3 ? 320.0 : 256.0 * static_cast<double>(std::max<std::size_t>(format.channels, 2));
  const double wanted = within("--bitrate", *options.bitrate, isMp3 ? 8.0 : 6.0, most, "a number of kbit/s");
  const auto choice = choose(type, format, wanted);
  if (!choice || std::abs(choice->bitrate - wanted) > 0.5) {
    warnings.add(fmt::format("{}: {} of this rate and these channels cannot have {:g} kbit/s; it is written at {}",
                             name, type.lossyCodec, wanted,
                             choice ? fmt::format("{:.0f} kbit/s", choice->bitrate) : "the default quality"));
  }
  if (!choice) return {};
  if (isMp3 && !holdsLength(format, choice->bitrate))
    warnings.add(name + ": at so low a bitrate MP3 cannot state its length, so a little silence is added at both ends");
  return choice->compression;
}

}  // namespace bandpress
