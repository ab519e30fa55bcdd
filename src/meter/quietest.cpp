#include "meter/quietest.h"

#include <numeric>
#include <utility>

#include "bandpress/dsp/rows.h"

namespace bandpress {

namespace {

/// Less than a step of 24 bits. Filters and codecs leave such a trace in what was digital silence.
constexpr float kLeastSwing = 0x1p-24F;

}  // namespace

QuietestMeter::QuietestMeter(const Format& format)
    : stepper_{format.channels, framesIn(milliseconds(10.0), format.rate)} {}

void QuietestMeter::write(ConstBlock block) {
  stepper_.feed(block, {}, [&](FrameCount, ConstBlock step, Block) { take(step); });
}

void QuietestMeter::take(ConstBlock step) {
  double energy = 0.0;
  std::size_t samples = 0;
  for (std::size_t c = 0; c < step.rows(); ++c) {
    if (const Extent extent = extentOf(step[c]); extent.most - extent.least < kLeastSwing) continue;
    for (const double sample : step[c]) energy += sample * sample;
    samples += step.frames();
  }
  const bool followsSilence = std::exchange(wasSilent_, samples == 0);
  if (samples == 0) {
    run_ = 0;
    latest_ = HUGE_VAL;
    return;
  }
  const double power = energy / static_cast<double>(samples);
  sum_ += power;
  powers_.at(sounding_++ % kSteps) = power;
  least_ = std::min(least_, latest_);
  if (!followsSilence && ++run_ >= kSteps) latest_ = std::reduce(powers_.begin(), powers_.end()) / kSteps;
}

Decibels QuietestMeter::level() const {
  if (sounding_ == 0) return kSilence;
  const double least = std::min(least_, latest_);
  return powerToDecibels(std::isinf(least) ? sum_ / static_cast<double>(sounding_) : least);
}

}  // namespace bandpress
