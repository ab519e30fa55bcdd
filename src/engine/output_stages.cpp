#include "engine/output_stages.h"

#include <algorithm>
#include <array>

namespace bandpress {

namespace {

constexpr Seconds kRamp = milliseconds(2.5);   // the attack is two of these
constexpr Seconds kHold = milliseconds(10.0);  // half a cycle of 50 Hz, so that bass is not modulated
constexpr Seconds kRelease = milliseconds(50.0);
/// A peak between samples is made of those around it, so the gain is flat for this many frames before it.
constexpr std::size_t kGuard = 16;
/// A gain that moves faster than this, in frames, makes new peaks between the samples.
constexpr std::size_t kShortestRamp = 40;

void add(ConstRow addend, Row sum) {
  foldRows(std::array<const float*, 2>{addend.data(), sum.data()}, {Fold::Sum}, sum);
}

}  // namespace

void AddSidechain::process(const Parcel& parcel) {
  const bool alike = parcel.key.rows() == parcel.audio.rows();
  const Row mean = mean_[parcel.turn][0];
  if (!alike) {
    clear(mean_[parcel.turn]);
    for (std::size_t c = 0; c < parcel.key.rows(); ++c) add(parcel.key[c], mean);
    scaleRow(mean, 1.0F / static_cast<float>(parcel.key.rows()), 0.0F, mean);
  }
  for (std::size_t c = 0; c < parcel.audio.rows(); ++c) add(alike ? parcel.key[c] : mean, parcel.audio[c]);
}

void Gain::process(const Parcel& parcel) {
  for (const Block block : {parcel.audio, parcel.peaks})
    for (std::size_t row = 0; row < block.rows(); ++row) scaleRow(block[row], factor_, 0.0F, block[row]);
}

void PeakFinder::process(const Parcel& parcel) {
  detector_.measure(parcel.turn, parcel.audio, parcel.peaks[0]);
  turnstile_.pass(parcel.turn, [&] { delay_.process(parcel.audio); });
}

double Limiter::timeScaleFor(const OutputSettings& output) {
  if (!output.loudness || !output.ceiling) return 1.0;
  // Halved for each 2 dB by which the ceiling is less than 13 dB above the target.
  return std::exp2(std::clamp(((*output.ceiling - *output.loudness).value - 13.0) / 2.0, -2.5, 0.0));
}

Limiter::Limiter(Decibels ceiling, double timeScale, const Format& format)
    : curve_{.hinges = {{ceiling, 1.0, 1.0}}, .range = {600.0}},  // gives the reduction, which is never negative
      ramp_{std::max(kShortestRamp, framesIn(kRamp * timeScale, format.rate) + 1)},
      latency_{2 * (ramp_ - 1) + kGuard},
      hold_{SlidingWindow::Kind::Maximum, latency_ + 1 + framesIn(kHold * timeScale, format.rate) + kGuard},
      firstMean_{SlidingWindow::Kind::Mean, ramp_},
      secondMean_{SlidingWindow::Kind::Mean, ramp_},
      delay_{format.channels, latency_} {
  release_.add({0, 0}, Follower{.releaseStep = -std::expm1(-1.0 / (kRelease.value * timeScale * format.rate.value))});
}

// Each term of the means is at least the maximum over a window that holds the delayed sample, so the reduction
// is at least what that sample needs. Where nothing needs any, the gain is exactly 1.
void Limiter::process(const Parcel& parcel) {
  const Row control = parcel.peaks[0];
  curve_.levelToGain(control, control);
  computing_.pass(parcel.turn, [&] {
    hold_.process(control);
    release_.process(parcel.peaks, parcel.peaks);
    firstMean_.process(control);
    secondMean_.process(control);
  });
  scaleRow(control, -1.0F, 0.0F, control);
  decibelsToLinear(control, control);
  delaying_.pass(parcel.turn, [&] {
    delay_.process(parcel.audio);
    extent_.include(extentOf(control.subspan(parcel.live.first, parcel.live.count)));
  });
  for (std::size_t c = 0; c < parcel.audio.rows(); ++c) multiplyRows(parcel.audio[c], control, parcel.audio[c]);
}

}  // namespace bandpress
