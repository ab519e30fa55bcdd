#include "bandpress/meter/figures.h"

#include <algorithm>
#include <numeric>

#include "bandpress/dsp/rows.h"

#include "core/percentile.h"
#include "dsp/rows/metering.h"
#include "meter/highest_crest.h"

namespace bandpress {

namespace {

constexpr std::size_t kMomentarySteps = 4;
constexpr std::size_t kShortTermSteps = 30;

/// The loudness of the `window` steps that end with each step.
std::vector<Decibels> averaged(std::span<const double> powers, std::size_t window) {
  std::vector<Decibels> levels;
  for (std::size_t end = 1; end <= powers.size(); ++end) {
    const auto recent = powers.first(end).last(std::min(end, window));
    levels.push_back(powerToDecibels(std::accumulate(recent.begin(), recent.end(), 0.0) / static_cast<double>(window)));
  }
  return levels;
}

/// The distance from the 10th to the 95th percentile of the whole windows that pass both gates.
std::optional<Decibels> rangeOf(const std::vector<Decibels>& shortTerm) {
  constexpr Decibels kAbsoluteGate{-70.0};
  constexpr Decibels kRelativeGate{-20.0};
  std::vector<double> powers;
  for (std::size_t i = kShortTermSteps - 1; i < shortTerm.size(); ++i)
    if (shortTerm[i] >= kAbsoluteGate) powers.push_back(toPower(shortTerm[i]));
  if (powers.empty()) return std::nullopt;
  const double mean = std::accumulate(powers.begin(), powers.end(), 0.0) / static_cast<double>(powers.size());
  std::erase_if(powers, [gate = mean * toPower(kRelativeGate)](double power) { return power < gate; });
  return powerToDecibels(percentileOf(powers, 0.95, Between::TakeNearest) /
                         percentileOf(powers, 0.10, Between::TakeNearest));
}

}  // namespace

FigureMeter::FigureMeter(const Format& format, float largestSample)
    : format_{format},
      largestSample_{largestSample},
      loudness_{format, [this](Decibels step) { powers_.push_back(toPower(step)); }},
      crests_{std::make_unique<HighestCrest>(format.channels)},
      sums_(format.channels) {}

FigureMeter::~FigureMeter() = default;

void FigureMeter::write(ConstBlock block) {
  expectRows(block, format_.channels);
  loudness_.write(block);
  crests_->write(block);
  frames_ += static_cast<FrameCount>(block.frames());
  for (std::size_t c = 0; c < block.rows(); ++c) {
    const float peak = peakOf(block[c]);
    peak_ = std::max(peak_, peak);
    const auto [sum, energy] = sumsOf(block[c]);
    sums_[c] += sum;
    energy_ += energy;
    if (peak < largestSample_) continue;
    clipped_ += static_cast<std::size_t>(
        std::ranges::count_if(block[c], [&](float sample) { return sample >= largestSample_ || sample <= -1.0F; }));
  }
}

Figures FigureMeter::finish() {
  const LoudnessHistogram histogram = loudness_.histogram();
  const std::vector<Decibels> shortTerm = averaged(powers_, kShortTermSteps);
  const double samples = static_cast<double>(frames_) * static_cast<double>(format_.channels);
  const double furthest = std::ranges::max(sums_, {}, [](double sum) { return std::abs(sum); });
  return {.frames = frames_,
          .loudness = histogram.integrated(),
          .levelFreeLoudness = histogram.levelFree(),
          .range = rangeOf(shortTerm),
          .samplePeak = toDecibels(peak_),
          .truePeak = toDecibels(std::max(peak_, crests_->finish())),
          .rms = powerToDecibels(energy_ / std::max(samples, 1.0)),
          .clippedSamples = clipped_,
          .momentary = averaged(powers_, kMomentarySteps),
          .shortTerm = shortTerm,
          .step = durationOf(loudness_.stepFrames(), format_.rate),
          .dcOffset = furthest / std::max(static_cast<double>(frames_), 1.0)};
}

}  // namespace bandpress
