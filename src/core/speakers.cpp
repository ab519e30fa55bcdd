#include "core/speakers.h"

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

bool isAmbisonic(const Format& format) {
  if (format.layout.bFormat || format.layout.ambix) return true;
  return format.channels > 1 && largestSquareIn(format.channels) == format.channels && maskOf(speakersOf(format)) == 0;
}

ChannelLayout vorbisLayout(std::size_t channels) {
  const std::uint32_t mask = maskOf(vorbisSpeakers(channels));
  return {.mask = mask, .vorbisOrder = mask != 0};
}

}  // namespace bandpress
