#pragma once

#include <vector>

#include "bandpress/core/stream.h"

#include "dsp/spectra/power_spectrum.h"

namespace bandpress {

/// The frames in a step of the timeline: 20 ms.
inline std::size_t timelineStep(Hertz rate) { return framesIn(milliseconds(20.0), rate); }

/// Power spectra of 64 ms up to 3.5 kHz, where the harmonics of voices and notes lie. They have the same bins at any
/// rate, because each channel is first brought to 160 samples a step.
class Narrowband {
 public:
  static constexpr std::size_t kBins = 224;

  explicit Narrowband(const Format& format);

  /// Takes the next step, and gives a row of kBins for each channel.
  ConstBlock measure(ConstBlock step);

  [[nodiscard]] Hertz binWidth() const { return binWidth_; }
  /// The frames by which the middle of a spectrum lies before the end of its step.
  [[nodiscard]] std::size_t delay() const { return delay_; }

 private:
  std::size_t step_;
  std::size_t order_;
  std::size_t delay_;
  Hertz binWidth_;
  Buffer filters_;  ///< one for each sample of a step
  Buffer inputs_;   ///< the frames that the filters reach back to, then the step
  Buffer windows_;
  PowerSpectrum spectrum_;
  Buffer workspace_;
  Buffer powers_;
};

}  // namespace bandpress
