#include "engine/output/limiter.h"

#include <algorithm>

namespace bandpress {

namespace {

// An attack is two ramps.
constexpr Seconds kClassicRamp = milliseconds(2.5);
constexpr Seconds kClassicHold = milliseconds(10.0);  // half a cycle of 50 Hz, so that bass is not modulated
constexpr Seconds kClassicRelease = milliseconds(50.0);
constexpr Seconds kSymmetricRamp = milliseconds(1.1);
/// A peak between samples is made of those around it, so the gain is flat for this many frames on each side.
constexpr std::size_t kGuard = 16;
/// A gain that moves faster than this, in frames, makes new peaks between the samples.
constexpr std::size_t kShortestRamp = 40;
/// After so many time constants, the deepest reduction is too small to move a sample.
constexpr double kReleasesToRest = 24.0;
/// More than the error of the gain curve's logarithm.
constexpr Decibels kCurveError{0.001};

/// A loudness target close to the ceiling needs a faster classic limiter, which leaves smaller holes around peaks.
double timeScaleFor(const OutputSettings& output) {
  if (!output.loudness || !output.ceiling) return 1.0;
  // Halved for each 2 dB by which the ceiling is less than 13 dB above the target.
  return std::exp2(std::clamp(((*output.ceiling - *output.loudness).value - 13.0) / 2.0, -2.5, 0.0));
}

}  // namespace

Limiter::Bedding::Bedding(Hertz rate, std::size_t hop)
    : bed_{Bed::kOfLowTones, rate}, delay_{1, Bed::kOfLowTones.latencyAt(rate)}, bedded_{1, hop} {}

void Limiter::Bedding::process(Row row) {
  const Row bed = bedded_[0];
  std::ranges::copy(row, bed.begin());
  bed_.process(bed);
  delay_.process({row.data(), 1, row.size(), row.size()});
  foldRows(std::array<const float*, 2>{row.data(), bed.data()}, {Fold::LargestPositive}, row);
}

Limiter::Release::Release(double frames) : pole_{std::exp(-1.0 / frames)}, vectorPole_{std::pow(pole_, kVectorFrames)} {
  for (std::size_t n = 0; n < kVectorFrames; ++n) decay_[n] = static_cast<float>(std::pow(pole_, n + 1));
}

// Behind the hold, the input is nearly always constant for a whole vector, and that case has a closed form.
void Limiter::Release::process(Row row) {
  for (std::size_t at = 0; at < row.size(); at += kVectorFrames) {
    const auto vector = row.subspan(at).first<kVectorFrames>();
    const float first = vector[0];
    if (std::ranges::count(vector, first) == kVectorFrames) {
      const double above = std::max(level_ - first, 0.0);
      for (std::size_t n = 0; n < kVectorFrames; ++n) vector[n] = first + static_cast<float>(above) * decay_[n];
      level_ = first + above * vectorPole_;
    } else {
      for (float& value : vector) {
        level_ = value + std::max(level_ - value, 0.0) * pole_;
        value = static_cast<float>(level_);
      }
    }
  }
}

Limiter::Times Limiter::timesFor(const OutputSettings& output, Hertz rate) {
  const auto ramp = [&](Seconds time) { return std::max(kShortestRamp, framesIn(time, rate) + 1); };
  if (output.limiter != LimiterType::Classic) return {.ramp = ramp(kSymmetricRamp)};
  const double scale = timeScaleFor(output);
  return {.ramp = ramp(kClassicRamp * scale),
          .hold = framesIn(kClassicHold * scale, rate),
          .release = kClassicRelease.value * scale * rate.value};
}

Limiter::Limiter(Decibels ceiling, const OutputSettings& output, const Format& format, std::size_t hop)
    : curve_{excessOver(ceiling)},
      harmless_{static_cast<float>(toLinear(ceiling - kCurveError))},
      hop_{hop},
      times_{timesFor(output, format.rate)},
      latency_{2 * (times_.ramp - 1) + kGuard +
               (output.limiter != LimiterType::Classic ? Bed::kOfLowTones.latencyAt(format.rate) : 0)},
      memory_{2 * latency_ + times_.hold + static_cast<std::size_t>(kReleasesToRest * times_.release) + 1},
      hold_{SlidingWindow::Kind::Maximum, 2 * (times_.ramp - 1 + kGuard) + 1 + times_.hold},
      firstMean_{SlidingWindow::Kind::Mean, times_.ramp},
      secondMean_{SlidingWindow::Kind::Mean, times_.ramp},
      delay_{format.channels, latency_} {
  if (output.limiter != LimiterType::Classic)
    bed_.emplace(format.rate, hop);
  else
    release_.emplace(times_.release);
}

/// Turns one hop of excess into the reduction, and tells whether there may be any. Each term of the means is at least
/// the maximum over a window that holds the delayed sample, so the reduction is at least what that sample needs.
bool Limiter::shape(Row excess) {
  if (peakOf(excess) > 0.0F) busyFor_ = hop_ + memory_;
  if (busyFor_ == 0) return false;
  busyFor_ -= std::min(busyFor_, hop_);
  if (bed_) bed_->process(excess);
  hold_.process(excess);
  if (release_) release_->process(excess);
  firstMean_.process(excess);
  secondMean_.process(excess);
  return true;
}

// Where nothing needs a reduction the gain is exactly 1, so a block that is skipped comes out as any other would.
void Limiter::process(const Parcel& parcel) {
  const Row control = parcel.peaks[0];
  if (peakOf(control) > harmless_)
    curve_.levelToGain(control, control);
  else
    clear(parcel.peaks);
  bool reduces = false;
  shaping_.pass(parcel.turn, [&] {
    for (std::size_t at = 0; at < control.size(); at += hop_) reduces = shape(control.subspan(at, hop_)) || reduces;
  });
  const LiveFrames shown = parcel.shown;
  Extent gains = shown.count > 0 ? Extent{1.0F, 1.0F, static_cast<double>(shown.count), shown.count} : Extent{};
  if (reduces) {
    scaleRow(control, -1.0F, 0.0F, control);
    decibelsToLinear(control, control);
    gains = extentOf(control.subspan(shown.first, shown.count));
  } else {
    scaleRow(control, 0.0F, 1.0F, control);
  }
  delaying_.pass(parcel.turn, [&] {
    delay_.process(parcel.audio);
    extent_.include(gains);
  });
  if (!reduces) return;
  for (std::size_t c = 0; c < parcel.audio.rows(); ++c) multiplyRows(parcel.audio[c], control, parcel.audio[c]);
}

}  // namespace bandpress
