#include "io/codecs/channel_order.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sndfile.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "core/speakers.h"

namespace bandpress {

namespace {

std::string describe(const Format& format) {
  if (format.layout.bFormat || format.layout.ambix) return "the Ambisonic layout";
  constexpr std::array kNames{"FL", "FR", "FC", "LFE", "BL",  "BR",  "FLC", "FRC", "BC",
                              "SL", "SR", "TC", "TFL", "TFC", "TFR", "TBL", "TBC", "TBR"};
  std::vector<std::string> names;
  for (const std::uint32_t bit : speakersOf(format)) {
    const auto index = static_cast<std::size_t>(std::countr_zero(bit));
    names.emplace_back(index < kNames.size() ? kNames[index] : "-");
  }
  return fmt::format("the layout {}", fmt::join(names, " "));
}

bool isLabelled(const Format& format) {
  return format.layout.bFormat || format.layout.ambix || maskOf(speakersOf(format)) != 0;
}

/// By rising bit, with unlabelled channels last.
ChannelOrder inMaskOrder(const Format& format) {
  const Speakers speakers = speakersOf(format);
  ChannelOrder order{std::vector<std::size_t>(format.channels),
                     {.mask = format.layout.mask | maskOf(speakers), .bFormat = format.layout.bFormat}};
  std::iota(order.sources.begin(), order.sources.end(), 0);
  std::ranges::stable_sort(order.sources, {}, [&](std::size_t row) { return speakers[row] - 1; });
  return order;
}

/// One pair of surrounds is the same pair, whether it is called side or back.
Speakers withSurroundsAsSides(Speakers speakers) {
  constexpr unsigned kBackToSide = 5;
  if ((maskOf(speakers) & kSideSpeakers) != 0) return speakers;
  for (std::uint32_t& bit : speakers)
    if ((bit & kBackSpeakers) != 0) bit <<= kBackToSide;
  return speakers;
}

/// Nothing unless the channels have just the loudspeakers that Ogg gives to so many.
std::optional<ChannelOrder> inVorbisOrder(const Format& format) {
  ChannelOrder order{{}, vorbisLayout(format.channels)};
  if (!order.layout.vorbisOrder || format.layout.bFormat) return {};
  const Speakers given = withSurroundsAsSides(speakersOf(format));
  for (const std::uint32_t bit : withSurroundsAsSides(speakersOf({format.rate, format.channels, order.layout}))) {
    const auto place = std::ranges::find(given, bit);
    if (place == given.end()) return {};
    order.sources.push_back(static_cast<std::size_t>(place - given.begin()));
  }
  return order;
}

class Arranger {
 public:
  Arranger(const Format& format, const std::string& name, Warnings& warnings)
      : format_{format}, name_{name}, warnings_{warnings} {}

  ChannelOrder forType(const FileType& type) {
    if (format_.channels <= 2 || type.coder == FileType::Coder::Mp3) return inMaskOrder(format_);
    if (type.track != nullptr) return forTrack(*type.track);
    if (type.isOgg()) {
      if (const auto order = inVorbisOrder(format_)) return *order;
      return type.coder == FileType::Coder::Opus ? forOpus() : forVorbis();
    }
    if (type.container == SF_FORMAT_AIFF || type.container == SF_FORMAT_CAF)
      return format_.layout.vorbisOrder ? inMaskOrder(format_) : ChannelOrder{{}, format_.layout};
    // Without labels, Ambisonics is taken for AmbiX if its channels are a square.

    const bool lostFlag = format_.layout.ambix ? largestSquareIn(format_.channels) != format_.channels
                                               : format_.layout.bFormat && !type.isWav();
    const bool hasMask = type.isWav() || type.container == SF_FORMAT_FLAC;
    if (lostFlag || (!hasMask && maskOf(speakersOf(format_)) != 0)) warnOfLostLabels();
    return inMaskOrder(format_);
  }

 private:
  void warn(const std::string& what) { warnings_.add(name_ + ": " + what); }
  void warnOfLostLabels() {
    warn("this type of file cannot hold " + describe(format_) +
         "; its channels are written without labels, so a meter may weigh them otherwise");
  }

  /// Most such codecs label all channels, and filter the LFE.
  ChannelOrder forTrack(const TrackCodec& codec) {
    ChannelOrder order = inMaskOrder(format_);
    const auto fits = [&](std::uint32_t mask) {
      return static_cast<std::size_t>(std::popcount(mask)) == format_.channels;
    };
    const bool isWhole = fits(order.layout.mask) && !format_.layout.bFormat;
    if (const std::optional<std::uint32_t> held = isWhole ? codec.maskFor(order.layout.mask) : std::nullopt)
      return {order.sources, {*held}};
    if (codec.layouts.empty()) {
      if (isLabelled(format_)) warnOfLostLabels();
      return {order.sources, {}};
    }
    const std::string what =
        isLabelled(format_) ? describe(format_) : fmt::format("{} channels without labels", format_.channels);
    const auto taken = std::ranges::find_if(
        codec.layouts, [&](std::uint32_t mask) { return fits(mask) && (mask & kLfeSpeaker) == 0; });
    if (taken == codec.layouts.end() || (order.layout.mask & kLfeSpeaker) != 0)
      throw Error{fmt::format("{}: {} cannot hold {}; give --downmix stereo or --pick, or write .wav", name_,
                              codec.title, what)};
    warn(fmt::format("{} cannot hold {}; players will take the channels for {}, and a meter may weigh them so",
                     codec.title, what, describe({format_.rate, format_.channels, {*taken}})));
    return {order.sources, {*taken}};
  }

  ChannelOrder forOpus() {
    if (format_.layout.ambix) return {{}, {.ambix = true}};
    if (isLabelled(format_))
      warnOfLostLabels();
    else if (vorbisLayout(format_.channels).vorbisOrder)
      warn("the channels have no labels, so they are written as discrete ones, which not every player takes");
    return {inMaskOrder(format_).sources, {}};
  }

  /// Vorbis labels three to eight channels whatever they are. They go where a decoder to WAV gives them back in order.
  ChannelOrder forVorbis() {
    constexpr std::size_t kFilteredCount = 6;  // only of 5.1 does the encoder filter the LFE
    constexpr std::size_t kLfeRow = 3;
    const ChannelOrder plain = inMaskOrder(format_);
    const Format taken{format_.rate, format_.channels, {vorbisLayout(format_.channels).mask}};
    std::optional<ChannelOrder> order = inVorbisOrder(taken);
    if (!order) {
      if (isLabelled(format_)) warnOfLostLabels();
      return {plain.sources, {}};
    }
    const bool filters =
        format_.channels == kFilteredCount && speakersOf(format_)[plain.sources[kLfeRow]] != kLfeSpeaker;
    if (filters && isLabelled(format_)) {
      throw Error{
          name_ + ": Vorbis cannot hold " + describe(format_) +
          ", and would keep only the bass of one channel; give --downmix stereo, or write .opus, .flac or .wav"};
    }
    warn(fmt::format("Vorbis cannot hold {}; players will take the channels for {}{}, and a meter may weigh them so",
                     isLabelled(format_) ? describe(format_) : "channels without labels", describe(taken),
                     filters ? ", and channel 4 keeps only its bass" : ""));
    for (std::size_t& source : order->sources) source = plain.sources[source];
    return *order;
  }

  const Format& format_;
  const std::string& name_;
  Warnings& warnings_;
};

}  // namespace

ChannelOrder channelOrder(const Format& format, const FileType& type, const std::string& name, Warnings& warnings) {
  ChannelOrder order = Arranger{format, name, warnings}.forType(type);
  if (std::ranges::is_sorted(order.sources)) order.sources.clear();
  return order;
}

}  // namespace bandpress
