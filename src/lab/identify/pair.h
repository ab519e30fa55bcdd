#pragma once

#include "bandpress/core/clip.h"

namespace bandpress {

/// A recording before and after a device, with the device's delay and polarity undone.
struct AlignedPair {
  /// Throws Error for recordings that cannot be compared, or are unrelated.
  AlignedPair(const Recording& dryRecording, const Recording& wetRecording, Seconds longest);

  /// The power of `wet` less `gain` x `audio`, relative to that of `wet`.
  [[nodiscard]] Decibels residualOf(const Channels& audio, double gain = 1.0) const;
  /// The gain that brings `dry` closest to `wet`.
  [[nodiscard]] double fixedGain() const;

  Hertz rate;
  Channels dry, wet;      ///< equally long
  std::size_t first = 0;  ///< the first frame that the wet recording holds
  FrameCount delay = 0;
  bool inverted = false;
};

}  // namespace bandpress
