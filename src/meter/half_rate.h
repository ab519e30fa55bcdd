#pragma once

#include "dsp/stepper.h"

namespace bandpress {

/// Finds the largest amplitude that a recording has within about 2 % of half its rate. No filter of a finite length
/// tells what such a tone does between the samples, so it can pass a true-peak limiter unseen.
class HalfRateMeter final : public Sink {
 public:
  explicit HalfRateMeter(std::size_t channels);
  void write(ConstBlock block) override;

  [[nodiscard]] Decibels largest() const { return toDecibels(largest_); }

 private:
  Stepper stepper_;
  Buffer tone_;
  float largest_ = 0.0F;
};

}  // namespace bandpress
