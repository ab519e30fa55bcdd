#pragma once

// The noise floor as audiobook publishers measure it: the RMS of the quietest 0.4 s.

#include <array>

#include "bandpress/core/stream.h"

#include "dsp/stepper.h"

namespace bandpress {

/// Takes all channels together, and moves its window in steps of 10 ms. Digital silence is no noise floor: a window
/// that touches any is left out, and so is a channel while it alone is silent.
class QuietestMeter final : public Sink {
 public:
  explicit QuietestMeter(const Format& format);
  void write(ConstBlock block) override;

  /// For audio without one whole window, the RMS of all that sounds; kSilence if nothing does.
  [[nodiscard]] Decibels level() const;

 private:
  static constexpr std::size_t kSteps = 40;
  void take(ConstBlock step);

  Stepper stepper_;
  std::array<double, kSteps> powers_{};
  std::size_t sounding_ = 0;  ///< steps in all
  double sum_ = 0.0;          ///< of their powers
  std::size_t run_ = 0;       ///< steps since the last silence, without the first, in which the silence may end
  bool wasSilent_ = false;
  double latest_ = HUGE_VAL;  ///< the last window, which counts unless the next step shows that a silence began in it
  double least_ = HUGE_VAL;
};

}  // namespace bandpress
