#include <algorithm>

#include "bandpress/meter/loudness.h"

namespace bandpress {

namespace {

/// The loudspeaker bit of each channel, or 0 for a channel that has none.
std::vector<std::uint32_t> speakersOf(const Format& format) {
  if (format.layout.vorbisOrder) {
    if (format.channels == 6) return {0x1, 0x4, 0x2, 0x10, 0x20, 0x8};
    if (format.channels == 7) return {0x1, 0x4, 0x2, 0x200, 0x400, 0x100, 0x8};
    if (format.channels == 8) return {0x1, 0x4, 0x2, 0x200, 0x400, 0x10, 0x20, 0x8};
  }
  std::uint32_t mask = format.layout.mask;
  if (mask == 0 && format.channels == 5) mask = 0x37;
  if (mask == 0 && format.channels == 6) mask = 0x3F;
  std::vector<std::uint32_t> speakers;
  for (std::uint32_t bit = 1; bit != 0; bit <<= 1U)
    if ((mask & bit) != 0) speakers.push_back(bit);
  speakers.resize(format.channels);
  return speakers;
}

}  // namespace

std::vector<double> channelWeights(const Format& format) {
  const auto side = static_cast<std::size_t>(std::lround(std::sqrt(static_cast<double>(format.channels))));
  std::vector<double> weights(format.channels);
  if (format.layout.bFormat || (format.layout.mask == 0 && side > 1 && side * side == format.channels)) {
    weights.front() = 1.0;
    return weights;
  }
  constexpr std::uint32_t kLfe = 0x8;
  constexpr std::uint32_t kBack = 0x30;
  constexpr std::uint32_t kSide = 0x600;
  // Loudspeakers from 60 to 120 degrees count 1.41 times. The back pair stands there unless there is a side pair.
  const std::vector<std::uint32_t> speakers = speakersOf(format);
  const bool hasSides = std::ranges::any_of(speakers, [](std::uint32_t bit) { return (bit & kSide) != 0; });
  for (std::size_t c = 0; c < weights.size(); ++c)
    if (speakers[c] != kLfe) weights[c] = (speakers[c] & (hasSides ? kSide : kBack)) != 0 ? 1.41 : 1.0;
  return weights;
}

}  // namespace bandpress
