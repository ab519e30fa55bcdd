#pragma once

// Finds sound that a stereo recording plays in one ear only, or that is lost on one loudspeaker.

#include "bandpress/core/stream.h"

#include "dsp/stepper.h"
#include "meter/long_term_power.h"

namespace bandpress {

/// Shares of the time that a recording sounds, its pauses left out.
struct Sides {
  double leftOnly = 0.0;
  double rightOnly = 0.0;
  double cancelling = 0.0;  ///< in the mean of both channels
};

/// For two channels.
class SideMeter final : public Sink {
 public:
  explicit SideMeter(Hertz rate);
  void write(ConstBlock block) override;
  [[nodiscard]] Sides sides() const;

 private:
  void take(ConstBlock step);

  Stepper stepper_;
  Buffer product_;
  LongTermPower shares_;
};

}  // namespace bandpress
