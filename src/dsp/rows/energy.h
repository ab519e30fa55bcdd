// The energy of a signal before and after a gain, summed so that block sizes do not matter.
#pragma once

#include <array>

#include "bandpress/core/buffer.h"

namespace bandpress {

/// Sums of squared samples.
struct Energies {
  double before = 0.0;
  double after = 0.0;
};

/// Each place in a vector has a sum of its own, so the order of the additions depends on the signal alone.
class EnergyTally {
 public:
  using Sums = std::array<double, kVectorFrames>;

  /// Adds power, and power x gain x gain. The rows hold whole vectors, of which only `count` frames from `first`
  /// count; the rest of `power` is cleared.
  void add(Row power, ConstRow gain, std::size_t first, std::size_t count);
  [[nodiscard]] Energies total() const;

 private:
  Sums before_{};
  Sums after_{};
};

}  // namespace bandpress
