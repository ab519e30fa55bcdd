#pragma once

#include <memory>

#include "bandpress/core/buffer.h"

struct fftwf_plan_s;

namespace bandpress {

/// A complex transform of one size, on rows of (real, imaginary) pairs that begin a row of a Buffer. Input and
/// output are different rows. Neither direction scales. Threads may share one.
class Fft {
 public:
  explicit Fft(std::size_t size);

  /// The smallest of the sizes that are fast here which is at least `least`.
  static std::size_t goodSize(std::size_t least);

  [[nodiscard]] std::size_t size() const { return size_; }
  void forward(Row in, Row out) const;
  void inverse(Row in, Row out) const;

 private:
  std::size_t size_;
  std::shared_ptr<fftwf_plan_s> forward_;
  std::shared_ptr<fftwf_plan_s> inverse_;
};

}  // namespace bandpress
