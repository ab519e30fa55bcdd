#pragma once

// Kernels for the meters.

#include "bandpress/core/buffer.h"

namespace bandpress {

/// out = before - 2 x here + after, for whole vectors. Each input is as long as `out`, and none overlaps it.
void takeSecondDifferences(const float* before, const float* here, const float* after, Row out);

struct Sums {
  double samples = 0.0;
  double squares = 0.0;
};
/// For a row of any length, in double precision throughout.
Sums sumsOf(ConstRow row);

}  // namespace bandpress
