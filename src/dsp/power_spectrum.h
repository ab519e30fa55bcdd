#pragma once

#include <complex>
#include <vector>

#include "bandpress/dsp/fft.h"

namespace bandpress {

/// The power in each bin of a real signal under a Hann window. The bins of a steady signal add up to its mean square.
/// Threads may share one, each with its own workspace.
class PowerSpectrum {
 public:
  /// `size` is a multiple of two vectors.
  explicit PowerSpectrum(std::size_t size);

  [[nodiscard]] std::size_t size() const { return 2 * half_.size(); }
  /// From 0 Hz up to, but without, half the rate.
  [[nodiscard]] std::size_t bins() const { return half_.size(); }
  [[nodiscard]] ConstRow window() const { return window_[0]; }
  [[nodiscard]] Buffer workspace() const { return {2, size()}; }

  void measure(ConstRow signal, Buffer& workspace, Row power) const;

 private:
  Fft half_;
  Buffer window_;
  std::vector<std::complex<float>> twiddles_;
};

}  // namespace bandpress
