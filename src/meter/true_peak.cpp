#include "bandpress/meter/true_peak.h"

#include <algorithm>

#include "bandpress/dsp/rows.h"

#include "meter/crest_bound.h"
#include "meter/crest_screen.h"

namespace bandpress {

namespace {

/// Parabolas through six phases miss the crest of a tone by at most 0.015 dB.
constexpr std::size_t kPhases = 6;
/// Each reconstruction also has one phase on either side, for the parabolas.
constexpr std::size_t kRows = kPhases + 2;
constexpr std::size_t kRowOfSamples = 3;

std::vector<Taps> interpolators() {
  constexpr std::size_t kGentleOrder = 160;
  const KaiserDesign whole{TruePeakDetector::kOrder, Decibels{70.0}};
  const KaiserDesign gentle{kGentleOrder, Decibels{100.0}};
  std::vector<Taps> filters(2 * kRows);
  for (std::size_t row = 0; row < kRows; ++row) {
    const double advance = (static_cast<double>(row) - kRowOfSamples) / kPhases;
    filters[row] = whole.lowpass(0.5, advance);
    filters[kRows + row].resize(TruePeakDetector::kOrder + 1);
    std::ranges::copy(gentle.lowpass(0.478, advance),
                      filters[kRows + row].begin() + (TruePeakDetector::kOrder - kGentleOrder) / 2);
  }
  return filters;
}

const std::vector<Taps>& sharedInterpolators() {
  static const std::vector<Taps> kFilters = interpolators();
  return kFilters;
}

std::vector<Taps> atTwiceTheRate() {
  std::vector<Taps> filters;
  for (std::size_t row = kRowOfSamples; row < 2 * kRows; row += kRows)
    filters.insert(filters.end(), {sharedInterpolators()[row], sharedInterpolators()[row + kPhases / 2]});
  return filters;
}

const CrestBound& sharedBound() {
  static const CrestBound kBound{sharedInterpolators(), kRows};
  return kBound;
}

}  // namespace

TruePeakDetector::TruePeakDetector(std::size_t channels, std::size_t hop, const Pace& pace)
    : hop_{hop},
      filters_{sharedInterpolators(), hop},
      history_{channels, CrestBound::kLead + kOrder, pace},
      phases_{2 * kRows, {hop, pace.workers}},
      differences_{CrestBound::kWorkRows, {CrestBound::kLead + kOrder + hop, pace.workers}},
      screen_{std::make_shared<CrestScreen>(atTwiceTheRate(), hop, pace.workers)} {
  for (std::size_t worker = 0; worker < pace.workers; ++worker) workspaces_.push_back(filters_.workspace());
}

void TruePeakDetector::measure(const Turn& turn, ConstBlock audio, Row peaks) { measure(turn, audio, peaks, 0.0F); }

void TruePeakDetector::measure(const Turn& turn, ConstBlock audio, Row peaks, float floor) {
  const ConstBlock extended = history_.extend(turn, audio);
  const Block phases = phases_[turn];
  std::ranges::fill(peaks, 0.0F);
  for (std::size_t at = 0; at < audio.frames(); at += hop_) {
    for (std::size_t c = 0; c < audio.rows(); ++c) {
      const ConstRow window = extended[c].subspan(at, CrestBound::kLead + kOrder + hop_);
      if (sharedBound().staysBelow(floor, window, differences_[turn])) continue;
      if (screen_->staysBelow(turn, floor, window.last(kOrder + hop_))) continue;
      filters_.apply(window.last(kOrder + hop_), workspaces_[turn.worker], phases);
      raiseToCrests(phases.rows(0, kRows), peaks.subspan(at, hop_));
      raiseToCrests(phases.rows(kRows, kRows), peaks.subspan(at, hop_));
    }
  }
}

}  // namespace bandpress
