#pragma once

#include <cstdint>
#include <vector>

#include "bandpress/core/units.h"
#include "bandpress/dynamics/standard_step.h"

namespace bandpress {

/// One channel of audio.
using Samples = std::vector<float>;

/// A stretch of a sine. Its level is that of its peaks, in dB re full scale.
struct Tone {
  Hertz frequency;
  Decibels level;
  Seconds length;
};

/// The tones one after another. Each but the last is rounded to whole cycles, so every step is on a zero crossing.
Samples toneSignal(const std::vector<Tone>& tones, Hertz rate);

struct Sweep {
  Hertz from;
  Hertz to;
  Decibels level;
  Seconds length;
  bool linear = false;  ///< equal hertz in equal times, instead of equal octaves

  /// The first frequency holds before the sweep, and the last after it.
  [[nodiscard]] Hertz frequencyAt(Seconds time) const;
};

/// `margin` is added before and after.
Samples sweepSignal(const Sweep& sweep, Hertz rate, Seconds margin = {});

/// Silence but for the middle sample.
Samples impulseSignal(Decibels level, Seconds length, Hertz rate);

/// White Gaussian noise with this RMS level. A seed always gives the same samples.
Samples noiseSignal(Decibels level, Seconds length, Hertz rate, std::uint32_t seed);

/// The peak level of a sine with this sound pressure level, where an RMS of 1.0 is `fullScaleSpl`.
Decibels toneLevelOfSpl(Decibels spl, Decibels fullScaleSpl);

/// `count` values from `from` to `to`, in equal steps or equal ratios.
std::vector<double> evenSteps(double from, double to, std::size_t count);
std::vector<double> ratioSteps(double from, double to, std::size_t count);

}  // namespace bandpress
