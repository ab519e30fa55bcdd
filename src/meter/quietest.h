// The noise floor as audiobook publishers measure it: the RMS of the quietest 0.4 s.
#pragma once

#include <array>

#include "bandpress/core/stream.h"

namespace bandpress {

/// Takes all channels together, and moves its window in steps of 10 ms.
class QuietestMeter final : public Sink {
 public:
  explicit QuietestMeter(const Format& format);
  void write(ConstBlock block) override;

  /// For audio that is shorter than the window, the RMS of all of it.
  [[nodiscard]] Decibels level() const;

 private:
  static constexpr std::size_t kSteps = 40;
  [[nodiscard]] double meanSquare(std::size_t frames) const;

  std::size_t channels_;
  std::size_t stepFrames_;
  std::array<double, kSteps> energies_{};
  std::size_t frames_ = 0;
  double least_ = HUGE_VAL;
};

}  // namespace bandpress
