#pragma once

#include "dsp/spectra/real_fft.h"

namespace bandpress {

/// The power in each bin of a real signal under a Hann window. The bins of a steady signal add up to its mean square.
/// Threads may share one, each with its own workspace.
class PowerSpectrum {
 public:
  /// `size` is a multiple of two vectors.
  explicit PowerSpectrum(std::size_t size);

  [[nodiscard]] std::size_t size() const { return fft_.size(); }
  /// From 0 Hz up to, but without, half the rate.
  [[nodiscard]] std::size_t bins() const { return size() / 2; }
  [[nodiscard]] ConstRow window() const { return window_[0]; }
  [[nodiscard]] Buffer workspace() const { return {2, size() + 2}; }

  void measure(ConstRow signal, Buffer& workspace, Row power) const;

 private:
  RealFft fft_;
  Buffer window_;
};

}  // namespace bandpress
