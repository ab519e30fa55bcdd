// The spectrum of a real signal. fft.cpp implements it, beside the other use of FFTW's planner.
#pragma once

#include "bandpress/dsp/fft.h"

namespace bandpress {

/// A forward transform of one even size. It does not scale. Threads may share one.
class RealFft {
 public:
  explicit RealFft(std::size_t size);

  [[nodiscard]] std::size_t size() const { return size_; }
  /// Gives the bins from 0 to size() / 2 as (real, imaginary) pairs. Both rows begin on a whole vector of a Buffer.
  void forward(ConstRow in, Row out) const;

 private:
  std::size_t size_;
  std::shared_ptr<fftwf_plan_s> plan_;
};

}  // namespace bandpress
