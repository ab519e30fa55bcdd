#pragma once

#include "bandpress/dsp/delay.h"

#include "core/stage.h"
#include "engine/output/bed.h"

namespace bandpress {

/// Turns down what passes a level for long or by far, which no music could hide, and leaves the other peaks. It fills
/// the parcel's row of peaks with the gain that each frame will have once those are taken off too.
class SlowGain final : public Stage {
 public:
  SlowGain(Decibels level, const Format& format, const Pace& pace);

  [[nodiscard]] std::size_t latency() const override { return latency_; }
  void process(const Parcel& parcel) override;

 private:
  Turnstile shaping_, delaying_;
  GainCurve curve_;
  std::size_t latency_;
  Bed spikeBed_, briefBed_, lastingBed_;
  Delay spikeDelay_, briefDelay_, excessDelay_, audioDelay_;
  Scratch beds_;
  std::vector<std::vector<const float*>> channels_;  ///< for each worker
};

}  // namespace bandpress
