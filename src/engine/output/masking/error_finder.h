#pragma once

#include "dsp/spectra/real_fft.h"
#include "engine/output/masking/mask.h"

namespace bandpress {

/// What all workers share.
struct MaskingTransforms {
  MaskingTransforms(std::size_t size, Hertz rate);

  RealFft plain;
  RealFft fine;  ///< at the higher rate at which the peaks are seen
  ErbFrame frame;
};

/// Seeks the least error, weighed by what the music hides, that brings the peaks of one window down to 1. In each band
/// and moment the error is one complex gain for all channels, so every sound keeps its place.
class ErrorFinder {
 public:
  ErrorFinder(const MaskingTransforms& transforms, std::size_t channels);

  /// About what one needs for each channel and frame.
  static constexpr std::size_t kBytesPerSample = 12 * sizeof(float);

  /// Takes a window whose ends are faded. Returns it at the higher rate, for a look at its peaks.
  ConstBlock take(ConstBlock window);
  /// The error for the window that was taken last.
  void find(Block error);
  /// The rounds can take too much off a lone peak. This gives the share of that error which the peaks need, up to 1, in
  /// each of as many equal parts of the window as the row is long.
  void findNeeds(Row needs);

 private:
  void toFine(ConstRow spectrum, Row fine);

  const MaskingTransforms& transforms_;
  Mask mask_;
  Buffer spectra_, agreed_, fineState_;
  Buffer music_, bandState_, bandExchange_, weights_;
  Buffer work_;
};

}  // namespace bandpress
