#include "core/speakers.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <numeric>

namespace bandpress {

namespace {

/// Vorbis I specification, section 4.3.9.
Speakers vorbisSpeakers(std::size_t channels) {
  if (channels == 3) return {0x1, 0x4, 0x2};
  if (channels == 4) return {0x1, 0x2, 0x10, 0x20};
  if (channels == 5) return {0x1, 0x4, 0x2, 0x10, 0x20};
  if (channels == 6) return {0x1, 0x4, 0x2, 0x10, 0x20, 0x8};
  if (channels == 7) return {0x1, 0x4, 0x2, 0x200, 0x400, 0x100, 0x8};
  if (channels == 8) return {0x1, 0x4, 0x2, 0x200, 0x400, 0x10, 0x20, 0x8};
  return {};
}

}  // namespace

Speakers speakersOf(const Format& format) {
  Speakers speakers = format.layout.vorbisOrder ? vorbisSpeakers(format.channels) : format.layout.speakers;
  if (speakers.empty()) {
    for (std::uint32_t bit = 1; bit != 0; bit <<= 1U)
      if ((format.layout.mask & bit) != 0) speakers.push_back(bit);
  }
  speakers.resize(format.channels);
  return speakers;
}

std::uint32_t maskOf(const Speakers& speakers) {
  return std::accumulate(speakers.begin(), speakers.end(), std::uint32_t{0}, std::bit_or{});
}

ChannelLayout layoutOf(const Speakers& speakers) {
  const ChannelLayout plain{maskOf(speakers)};
  return speakersOf({{}, speakers.size(), plain}) == speakers ? plain
                                                              : ChannelLayout{.mask = plain.mask, .speakers = speakers};
}

std::string guessOfMeter(const Format& format) {
  if (format.channels <= 2 || format.layout.bFormat || format.layout.ambix || maskOf(speakersOf(format)) != 0)
    return {};
  const char* guess = isAmbisonic(format)    ? "takes them for Ambisonics, and counts only the first"
                      : format.channels == 5 ? "takes them for 5.0"
                      : format.channels == 6 ? "takes them for 5.1, and leaves out the fourth"
                                             : "counts them all alike";
  return fmt::format("the {} channels have no labels, so the loudness {}; --pick chooses channels", format.channels,
                     guess);
}

std::string nameOfChannels(const LinkGroup& channels) {
  return fmt::format("channel{} {}", channels.size() > 1 ? "s" : "", fmt::join(countedFromOne(channels), ", "));
}

bool isAmbisonic(const Format& format) {
  if (format.layout.bFormat || format.layout.ambix) return true;
  return format.channels > 1 && largestSquareIn(format.channels) == format.channels && maskOf(speakersOf(format)) == 0;
}

ChannelLayout vorbisLayout(std::size_t channels) {
  const std::uint32_t mask = maskOf(vorbisSpeakers(channels));
  return {.mask = mask, .vorbisOrder = mask != 0};
}

}  // namespace bandpress
