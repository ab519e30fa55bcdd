// From a few bins of a long spectrum to their signal, at a small part of the cost of a whole inverse transform.
#pragma once

#include <vector>

#include "bandpress/dsp/fft.h"

namespace bandpress {

/// The gains of a zero-phase filter at the bins where they are not zero. Bins may lie below 0 or past half the rate.
struct Passband {
  std::ptrdiff_t firstBin = 0;
  std::vector<double> gains{};
  /// So many gains at each end are 80 dB down or more.
  std::ptrdiff_t lowSkirt = 0;
  std::ptrdiff_t highSkirt = 0;
};

/// A stretch of a passband that is narrow enough for one short transform.
struct Slice {
  std::ptrdiff_t firstBin;
  Buffer weights;  ///< for the (real, imaginary) pairs of as many bins as the short transform has
  /// The tone in the middle of the slice, as a real and an imaginary row: at each frame, then at each coarse sample.
  Buffer carrier;
};

/// Gives every `step`th frame of a filtered signal, to -120 dB, by the gridding method of non-uniform transforms.
///
/// A short inverse transform of a slice gives one coarse sample for each vector of frames, and a Kaiser window spreads
/// those over the frames, with the slice's carrier taken off meanwhile. The window is far from flat, but the weights
/// undo that, which is why eight taps are enough. Threads may share a Slicer.
class Slicer {
 public:
  /// A vector of frames depends on the coarse samples from kBefore before its own to kAfter after it.
  static constexpr std::size_t kBefore = 3;
  static constexpr std::size_t kAfter = 4;
  /// The most that one call of spread() gives.
  static constexpr std::size_t kMostFrames = 512;
  /// coarseSize() is a multiple of this.
  static constexpr std::size_t kBinsPerVector = kVectorFrames / 2;

  /// `size` is that of the long transform, which the slices' weights also scale.
  Slicer(std::size_t size, std::size_t step);

  [[nodiscard]] std::size_t coarseSize() const { return fft_.size(); }
  /// The signals of these add up to that of the passband.
  [[nodiscard]] std::vector<Slice> slicesOf(const Passband& passband) const;

  /// `binZero` points at the pairs of a spectrum that has coarseSize() bins of room around the passband. `work` and
  /// `coarse` are rows of a Buffer, for coarseSize() pairs.
  void toCoarse(const Slice& slice, const float* binZero, Row work, Row coarse) const;

  /// Fills `out`, or adds to it, starting at coarse sample `first`. With one row, `out` takes only the real part.
  /// It reads up to a vector of coarse samples more than it needs.
  void spread(const Slice& slice, ConstRow coarse, std::size_t first, bool adds, const Block& out) const;

 private:
  [[nodiscard]] Slice sliceAt(double centre, std::ptrdiff_t from, std::ptrdiff_t to, const Passband& passband) const;

  std::size_t size_;
  Fft fft_;
  Buffer window_;  ///< a vector for each coarse sample that a frame depends on
};

}  // namespace bandpress
