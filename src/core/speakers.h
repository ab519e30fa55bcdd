// The loudspeaker of each channel, however a file's layout states it.
#pragma once

#include <cstdint>
#include <vector>

#include <string>
#include "bandpress/core/stream.h"

namespace bandpress {

/// A bit of the WAV channel mask for each channel, or 0 for a channel without a loudspeaker.
using Speakers = std::vector<std::uint32_t>;

constexpr std::uint32_t kLfeSpeaker = 0x8;
constexpr std::uint32_t kBackSpeakers = 0x30;
constexpr std::uint32_t kSideSpeakers = 0x600;
constexpr std::uint32_t kFrontSpeakers = 0xC7;
constexpr std::uint32_t kLeftSpeakers = 0x9251;
constexpr std::uint32_t kRightSpeakers = 0x244A2;

Speakers speakersOf(const Format& format);
std::uint32_t maskOf(const Speakers& speakers);
/// The plainest layout that says this.
ChannelLayout layoutOf(const Speakers& speakers);
/// The channels of the highest Ambisonic order that so many can hold.
inline std::size_t largestSquareIn(std::size_t channels) {
  const auto side = static_cast<std::size_t>(std::sqrt(static_cast<double>(channels)));
  return side * side;
}
/// Flagged as such, or 4, 9, 16 and so on channels without labels. The first channel is then W.
bool isAmbisonic(const Format& format);

/// What a loudness meter has to assume of channels without labels; empty if nothing.
std::string guessOfMeter(const Format& format);

/// "channel 2", "channels 1, 3".
std::string nameOfChannels(const LinkGroup& channels);

/// Whether the mask says no more than "mono" or "stereo".
constexpr bool isPlainMask(std::uint32_t mask, std::size_t channels) {
  return (channels == 1 && mask == 0x4) || (channels == 2 && mask == 0x3);
}

/// Ogg's layout for so many channels. It labels only three to eight.
ChannelLayout vorbisLayout(std::size_t channels);

}  // namespace bandpress
