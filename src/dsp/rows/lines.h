#pragma once

// Kernels for slow control signals, and for the analyses that make them.

#include "bandpress/core/buffer.h"

namespace bandpress {

/// A straight line, taken at `first`, `first + stride` and so on. Both are whole numbers below 2^24.
struct Slope {
  float height;  ///< at 0
  float rise;    ///< for each 1
  float first;
  float stride;
};
/// Writes whole vectors, so up to kVectorFrames past `count`. No value depends on where in a call it falls.
void drawLine(const Slope& line, float* out, std::size_t count);

/// Keeps each value between minus and plus its bound. For whole vectors.
void clampByRow(Row row, ConstRow bounds);

/// The sum of the products of two rows of any one length.
float dotOf(ConstRow a, ConstRow b);

}  // namespace bandpress
