#include "talk/timeline/narrowband.h"

#include <algorithm>

#include "bandpress/dsp/fir.h"

#include "dsp/rows/lines.h"

namespace bandpress {

namespace {

constexpr std::size_t kStepSamples = 160;
constexpr std::size_t kWindowSamples = 512;
/// What would fold to below 3 kHz is this far down, and as a share of the lower rate, the filter's edge is this wide.
constexpr Decibels kFolding{45.0};
constexpr double kEdge = 0.25;

}  // namespace

Narrowband::Narrowband(const Format& format)
    : step_{timelineStep(format.rate)},
      order_{KaiserDesign::orderFor(kFolding, {kEdge * static_cast<double>(std::min(step_, kStepSamples))},
                                    {static_cast<double>(step_)})},
      delay_{(kWindowSamples / 2 * step_) / kStepSamples + order_ / 2},
      binWidth_{format.rate * (static_cast<double>(kStepSamples) / static_cast<double>(step_ * kWindowSamples))},
      filters_{kStepSamples, roundUp(order_ + 1, kVectorFrames)},
      inputs_{format.channels, step_ + filters_.block().frames()},
      windows_{format.channels, kWindowSamples},
      spectrum_{kWindowSamples},
      workspace_{spectrum_.workspace()},
      powers_{format.channels, spectrum_.bins()} {
  const KaiserDesign design{order_, kFolding};
  const double cutoff = 0.5 * std::min(1.0, static_cast<double>(kStepSamples) / static_cast<double>(step_));
  for (std::size_t n = 0; n < kStepSamples; ++n) {
    // These taps meet the frames in their order of time, which turns the advance round.
    const Taps taps = design.lowpass(cutoff, -static_cast<double>(n * step_ % kStepSamples) / kStepSamples);
    std::ranges::transform(taps, filters_[n].begin(), [](double tap) { return static_cast<float>(tap); });
  }
}

ConstBlock Narrowband::measure(ConstBlock step) {
  for (std::size_t channel = 0; channel < step.rows(); ++channel) {
    const Row input = inputs_[channel];
    const Row window = windows_[channel];
    std::copy_n(&input[step_], order_, input.begin());
    std::ranges::copy(step[channel], &input[order_]);
    std::shift_left(window.begin(), window.end(), kStepSamples);
    const Row fresh = window.last(kStepSamples);
    for (std::size_t n = 0; n < kStepSamples; ++n)
      fresh[n] = dotOf(filters_[n], input.subspan(n * step_ / kStepSamples, filters_[n].size()));
    spectrum_.measure(window, workspace_, powers_[channel]);
  }
  return powers_.block().frames(0, kBins);
}

}  // namespace bandpress
