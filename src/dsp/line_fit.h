#pragma once

// Finds the steady part of a spectral line among whatever else passes through its frequency.

#include <complex>
#include <span>
#include <vector>

namespace bandpress {

/// The phasors of one line at equal steps, each with the trust that it deserves.
class LineTrack {
 public:
  /// `turn` is the angle through which the line is expected to turn in a step. A phasor of exactly 0 is silence, and
  /// counts for nothing.
  LineTrack(std::span<const std::complex<double>> phasors, double turn);

  /// How a line that turns further by `offset` in each step stands out.
  struct Evidence {
    double power = 0.0;     ///< its squared amplitude
    double share = 0.0;     ///< its part of the power near its frequency, in the calm moments
    double strength = 0.0;  ///< its power over what chance would give
  };
  [[nodiscard]] Evidence evidence(double offset) const;
  /// The same power in other phasors, with this track's weights.
  [[nodiscard]] double powerIn(std::span<const std::complex<double>> phasors, double offset) const;

  double turn;
  std::vector<std::complex<double>> values;  ///< with the expected turning undone, counted from the middle one
  std::vector<double> weights;               ///< the inverse of each value's variance
};

/// For each track, its steady part at `count` steps from the middle one on. The lines may drift, all by one factor,
/// as the harmonics of one source do.
std::vector<std::vector<std::complex<double>>> steadyParts(std::vector<LineTrack> tracks, std::size_t count);

}  // namespace bandpress
