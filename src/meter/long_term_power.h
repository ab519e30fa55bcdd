#pragma once

#include <map>
#include <vector>

#include "bandpress/core/buffer.h"

namespace bandpress {

/// The means of some powers over a recording, with its pauses left out. The last power, which is that of the whole
/// signal, says what a pause is: a moment 20 dB below the mean of the others. The result follows a gain exactly, and
/// the memory does not grow with the length.
class LongTermPower {
 public:
  explicit LongTermPower(std::size_t count) : count_{count} {}

  /// `sounding` is the share of this moment that is not digital silence.
  void add(ConstRow powers, double sounding);

  /// Empty if nothing has sounded.
  [[nodiscard]] std::vector<double> means() const;

 private:
  /// The moments of one level.
  struct Shelf {
    double time = 0.0;
    std::vector<double> energies;
  };

  [[nodiscard]] std::vector<double> meansAbove(double gate) const;

  std::size_t count_;
  double firstPower_ = 0.0;
  std::map<long, Shelf> shelves_;  ///< by whole decibels from the first moment
};

}  // namespace bandpress
