#include "bandpress/engine/plan.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/limits.h"
#include "bandpress/dynamics/conflicts.h"
#include "bandpress/meter/true_peak.h"

#include "engine/bands/planning.h"
#include "filterbank/reduced_bank.h"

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

void warnOfWhatIsLost(const ProcessorSettings& processor, bool reduced, Hertz rate, Warnings& warnings) {
  const std::size_t asked = bandEdges(processor.filterbank).size() + 1;
  const std::size_t held = bandEdges(processor.filterbank, rate).size() + 1;
  if (held < asked)
    warnings.add(fmt::format("a rate of {:g} Hz holds {} of the preset's {} bands; the top ones are dropped",
                             rate.value, held, asked));
  if (asked == 1 && processor.anyBand(needsRivals))
    warnings.add("prominence_db does nothing without a filterbank, because there are no other bands");
  const bool works = processor.anyBand([](const Dynamics& dynamics) { return dynamics.mode != Mode::Off; });
  if (processor.filterbank.bandRate == BandRate::Reduced && works && !reduced && ReducedBank::longestStep(rate) > 1)
    warnings.add(
        "band_rate is reduced, but these settings keep every band at the full rate; reduced rates need detector rms "
        "(over 2 ms or more) or "
        "hilbert, a stopband of 80 dB or more, and no key filter, wideband key, feedback or prominence");
}

}  // namespace

Plan::Plan(Settings settings, Hertz rate, Warnings& warnings) : settings_{std::move(settings)}, rate_{rate} {
  if (!(rate >= kMinRate && rate <= kMaxRate))
    throw Error{fmt::format("a rate of {:g} Hz is outside the limits, {:g} to {:g} Hz", rate.value, kMinRate.value,
                            kMaxRate.value)};
  std::size_t longest = 0;
  std::size_t spectra = 0;
  std::size_t hilbertOrder = 0;
  std::size_t grid = kVectorFrames;
  std::vector<std::vector<std::size_t>> steps;
  for (ProcessorSettings& processor : settings_.chain) {
    std::ignore = processor.anyBand(refuseConflicts);
    resolveAnsiTimes(processor, rate, warnings);
    steps.push_back(bandSteps(processor, rate));
    const bool reduced = !steps.back().empty();
    warnOfWhatIsLost(processor, reduced, rate, warnings);
    const std::size_t order = Filterbank::firOrder(processor.filterbank, rate);
    const std::size_t ownHilbertOrder =
        processor.anyBand(isHilbert) ? KaiserDesign::orderFor(kHilbertAccuracy, kHilbertTransition, rate) : 0;
    hilbertOrder = std::max(hilbertOrder, ownHilbertOrder);
    longest = std::max(longest, reduced ? ReducedBank::orderFor(std::max(order, ownHilbertOrder), rate) : order);
    if (order > 0) spectra += bandEdges(processor.filterbank, rate).size() + 1;
    if (reduced) grid = ReducedBank::gridAt(rate);
  }
  // The hop suits the filters that cost most.
  if (longest == 0) longest = std::max(hilbertOrder, settings_.output.ceiling ? TruePeakDetector::kOrder : 0);
  if (longest > 0) hop_ = FirSet::goodHop(longest) / grid * grid;
  if (spectra * (longest + hop_) * sizeof(double) > kMaxWorkingBytes)
    throw SettingsError{"filterbank: at this rate the filters would not fit in 4 GiB; use fewer or shorter ones"};
  const Taps hilbert = hilbertOrder > 0 ? KaiserDesign{hilbertOrder, kHilbertAccuracy}.hilbert() : Taps{};
  if (hilbertOrder > 0) hilbert_.emplace(std::vector<Taps>{hilbert}, hop_);
  for (std::size_t p = 0; p < settings_.chain.size(); ++p) {
    const ProcessorSettings& processor = settings_.chain[p];
    filterbanks_.emplace_back(processor.filterbank, rate, hop_);
    reducedBanks_.emplace_back();
    if (!steps[p].empty())
      reducedBanks_.back() = std::make_shared<ReducedBank>(processor.filterbank, rate, hop_, steps[p],
                                                           processor.anyBand(isHilbert) ? hilbert : Taps{});
  }
}

}  // namespace bandpress
