// The spectrum of a real signal. fft.cpp implements it, beside the other use of FFTW's planner.
#pragma once

#include "bandpress/dsp/fft.h"

namespace bandpress {

/// A transform of one even size. Neither direction scales. Threads may share one.
class RealFft {
 public:
  enum class Ways { Forward, Both };

  explicit RealFft(std::size_t size, Ways ways = Ways::Forward);

  [[nodiscard]] std::size_t size() const { return size_; }
  /// Gives the bins from 0 to size() / 2 as (real, imaginary) pairs. Both rows begin on a whole vector of a Buffer.
  void forward(ConstRow in, Row out) const;
  /// Spoils its input.
  void inverse(Row in, Row out) const;

 private:
  std::size_t size_;
  std::shared_ptr<fftwf_plan_s> forward_;
  std::shared_ptr<fftwf_plan_s> inverse_;
};

}  // namespace bandpress
