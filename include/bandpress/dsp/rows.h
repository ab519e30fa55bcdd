#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "bandpress/core/buffer.h"

namespace bandpress {

// Kernels without state, vectorised along time. Unless one says otherwise, its rows hold whole vectors
// (kVectorFrames), and the output may be one of the inputs.

enum class Fold { Sum, SumOfPositives, SumOfSquares, SumOfSquaredPositives, LargestMagnitude, LargestPositive };

struct Folding {
  Fold fold = Fold::Sum;
  float scale = 1.0F;
  bool root = false;  ///< take the square root after scaling
};

/// Folds one or more rows, each as long as `out`, into one.
void foldRows(std::span<const float* const> rows, Folding how, Row out);

/// out = (the sum of `real`)^2 + (the sum of `imaginary`)^2. The second list is empty, or as long as the first.
void powerOfSums(std::span<const float* const> real, std::span<const float* const> imaginary, Row out);

/// out = in x scale + offset
void scaleRow(ConstRow in, float scale, float offset, Row out);
struct Blend {
  float share;
  float scale = 1.0F;
  float offset = 0.0F;
};
/// out = (a + (b - a) x share) x scale + offset
void blendRows(ConstRow a, ConstRow b, Blend how, Row out);
void multiplyRows(ConstRow a, ConstRow b, Row out);
/// sum += a x b
void addProduct(ConstRow a, ConstRow b, Row sum);
/// row x= min(1, bar / other), for a bar above zero
void lowerByExcess(Row row, ConstRow other, float bar);
void clampRow(Row row, float limit);
/// a, b = (a + b) x scale, (a - b) x scale
void sumAndDifference(Row a, Row b, float scale);
void decibelsToLinear(ConstRow in, Row out);

/// Multiplies two spectra. Each is a block of two rows: the real parts and the imaginary parts. The product is
/// written as (real, imaginary) pairs.
void multiplySpectra(ConstBlock a, ConstBlock b, Row product);

/// The rows of `phases` are one signal at equal steps in time. Raises `peak` to the size of any crest of the
/// parabolas through three neighbouring rows. All rows but the first and last are candidates.
void raiseToCrests(ConstBlock phases, Row peak);

/// For two rows of any one length that do not overlap.
void swapRows(Row a, Row b);

/// The largest magnitude in a row of any length; NaN if the row holds one.
float peakOf(ConstRow row);

struct Extent {
  float least = HUGE_VALF;
  float most = -HUGE_VALF;
  double sum = 0.0;
  std::size_t count = 0;

  void include(const Extent& other) {
    *this = {std::min(least, other.least), std::max(most, other.most), sum + other.sum, count + other.count};
  }
  [[nodiscard]] double mean() const { return sum / static_cast<double>(count); }
};

/// For a row of any length.
Extent extentOf(ConstRow row);

}  // namespace bandpress
