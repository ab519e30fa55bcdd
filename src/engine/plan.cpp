#include "bandpress/engine/plan.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/limits.h"
#include "bandpress/dynamics/conflicts.h"
#include "bandpress/meter/true_peak.h"

#include "engine/ansi_times.h"

namespace bandpress {

namespace {

// The Hilbert transformer is true to one part in 100000, from 20 Hz up to 20 Hz below half the rate.
constexpr Decibels kHilbertAccuracy{100.0};
constexpr Hertz kHilbertTransition{40.0};

bool isHilbert(const Dynamics& dynamics) { return dynamics.detector.type == DetectorType::Hilbert; }

bool needsRivals(const Dynamics& dynamics) { return dynamics.prominence && dynamics.mode != Mode::Off; }

/// Presets are checked when they are read; this guards settings that a program has built.
bool refuseConflicts(const Dynamics& dynamics) {
  for (const Conflict& conflict : conflictsIn(dynamics)) throw SettingsError{conflict.key + ": " + conflict.reason};
  return false;
}

}  // namespace

Plan::Plan(Settings settings, Hertz rate, Warnings& warnings) : settings_{std::move(settings)}, rate_{rate} {
  if (!(rate >= kMinRate && rate <= kMaxRate))
    throw Error{fmt::format("a rate of {:g} Hz is outside the limits, {:g} to {:g} Hz", rate.value, kMinRate.value,
                            kMaxRate.value)};
  std::size_t longest = 0;
  std::size_t spectra = 0;
  std::size_t hilbertOrder = 0;
  for (ProcessorSettings& processor : settings_.chain) {
    std::ignore = processor.anyBand(refuseConflicts);
    resolveAnsiTimes(processor, rate, warnings);
    const std::size_t order = Filterbank::firOrder(processor.filterbank, rate);
    longest = std::max(longest, order);
    const std::size_t asked = bandEdges(processor.filterbank).size() + 1;
    const std::size_t held = bandEdges(processor.filterbank, rate).size() + 1;
    if (order > 0) spectra += held;
    if (held < asked)
      warnings.add(fmt::format("a rate of {:g} Hz holds {} of the preset's {} bands; the top ones are dropped",
                               rate.value, held, asked));
    if (asked == 1 && processor.anyBand(needsRivals))
      warnings.add("prominence_db does nothing without a filterbank, because there are no other bands");
    if (processor.anyBand(isHilbert)) hilbertOrder = KaiserDesign::orderFor(kHilbertAccuracy, kHilbertTransition, rate);
  }
  // The hop suits the filters that cost most.
  if (longest == 0) longest = std::max(hilbertOrder, settings_.output.ceiling ? TruePeakDetector::kOrder : 0);
  if (longest > 0) hop_ = FirSet::goodHop(longest);
  if (spectra * (longest + hop_) * sizeof(double) > kMaxWorkingBytes)
    throw SettingsError{"filterbank: at this rate the filters would not fit in 4 GiB; use fewer or shorter ones"};
  for (const ProcessorSettings& processor : settings_.chain)
    filterbanks_.emplace_back(processor.filterbank, rate, hop_);
  if (hilbertOrder > 0)
    hilbert_.emplace(std::vector<Taps>{KaiserDesign{hilbertOrder, kHilbertAccuracy}.hilbert()}, hop_);
}

}  // namespace bandpress
