#pragma once

// Between audio and the phasors of a few spectral lines. A phasor belongs to the border between two steps, and is
// measured through a Hann window over those two.

#include <complex>
#include <span>
#include <vector>

#include "bandpress/core/buffer.h"
#include "bandpress/core/units.h"

namespace bandpress {

/// Amplitude and phase: near its border, the line is the real part of phasor x exp(j w t).
using Phasor = std::complex<double>;

class LineBank {
 public:
  /// `stepFrames` is whole vectors.
  LineBank(const std::vector<Hertz>& lines, std::size_t stepFrames, Hertz rate);

  /// The angle through which each line turns in one step.
  [[nodiscard]] const std::vector<double>& turns() const { return turns_; }

  /// Gives the step's share of each line's phasor at its start and at its end.
  void measure(ConstRow step, std::span<Phasor> start, std::span<Phasor> end);
  /// Plays the lines for one step, fading from their phasors at its start to those at its end.
  void play(std::span<const Phasor> start, std::span<const Phasor> end, Row step);

 private:
  std::vector<double> turns_;
  Buffer waves_;   ///< each line's cosine and sine
  Buffer fades_;   ///< falling and rising
  Buffer halves_;  ///< what belongs to the start and to the end
};

}  // namespace bandpress
