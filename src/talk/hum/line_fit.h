#pragma once

// Finds the steady part of a spectral line among whatever else passes through its frequency.

#include <complex>
#include <span>
#include <vector>

namespace bandpress {

/// The phasors of one line at equal steps, each with the trust that it deserves.
struct LineTrack {
  /// `expectedTurn` is the angle through which the line should turn in a step. No phasor is trusted to better than
  /// `leastVariance` of its power. One of exactly 0 is silence, and counts for nothing.
  LineTrack(std::span<const std::complex<double>> phasors, double expectedTurn, double leastVariance);

  /// The weighted mean, for a line that turns further by `offset` in each step.
  [[nodiscard]] std::complex<double> mean(double offset = 0.0) const;
  /// The same mean of other phasors.
  [[nodiscard]] std::complex<double> meanOf(std::span<const std::complex<double>> phasors) const;
  /// The power of that mean over what chance would give.
  [[nodiscard]] double strength(double offset = 0.0) const;
  /// How many values are near the mean.
  [[nodiscard]] std::size_t steadySteps() const;
  /// By what part the amplitude usually grows in a step: negative for a note that is struck again and again.
  [[nodiscard]] double growth() const;

  double turn;
  std::vector<std::complex<double>> values;  ///< with the expected turning undone, counted from the middle one
  std::vector<double> weights;               ///< the inverse of each value's variance
};

/// For each track, its steady part at `count` steps from the middle one on. The lines may drift, all by one factor,
/// as the harmonics of one source do.
std::vector<std::vector<std::complex<double>>> steadyParts(std::vector<LineTrack> tracks, std::size_t count);

}  // namespace bandpress
