#include "engine/bands/planning.h"

#include <algorithm>

#include "bandpress/dynamics/curve.h"

#include "dsp/rates/upsampler.h"
#include "dynamics/timing.h"
#include "filterbank/reduced_bank.h"

namespace bandpress {

namespace {

/// A gain's error grows with its agility and the width of its key, and falls with the square of its rate.
constexpr double kSquaredRateFactor = 1500.0;
/// The envelope of a click has lobes as short as one over the key's width, and each needs this many samples.
constexpr double kSamplesInALobe = 7.0;
/// A mean over the whole recording does with a rate so many times lower.
constexpr double kWeighingRelief = 4.0;
/// Over a shorter time, the rms detector is a rectifier.
constexpr Seconds kShortestWindow = milliseconds(2.0);
/// What a band leaks beyond ReducedBank::reachOf() is left out, which would show beside a deeper cut than this.
constexpr Decibels kDeepestCut{40.0};
/// A level is taken to pass its threshold by no more.
constexpr Decibels kWidestSwing{60.0};

/// The dB by which the gain changes for one dB of level, in each stretch of a curve whose hinges all open upward.
std::vector<double> slopesOf(const Dynamics& dynamics) {
  const GainCurve curve = staticCurve(dynamics);
  std::vector<double> slopes{curve.slope};
  for (const GainCurve::Hinge& hinge : curve.hinges) slopes.push_back(slopes.back() + hinge.slope);
  return slopes;
}

double steepnessOf(const Dynamics& dynamics) { return std::max(0.0, -std::ranges::min(slopesOf(dynamics))); }

/// The steepness over the time constant of the attack.
Hertz agilityOf(const Dynamics& dynamics, Hertz rate) {
  return rate * ballisticsOf(dynamics, {}, rate).attackStep * steepnessOf(dynamics);
}

/// Whether fewer samples of the band can tell its level at all. Rectifiers make harmonics without end, a filter or a
/// loop changes with its rate, and the other keys are as wide as the input.
bool canReduce(const Dynamics& d) {
  const DetectorSettings& detector = d.detector;
  const bool slow = detector.window == Window::Butterworth ? detector.cutoff.value * kShortestWindow.value <= 1.0
                                                           : detector.length >= kShortestWindow;
  return (detector.type == DetectorType::Hilbert || (detector.type == DetectorType::Rms && slow)) &&
         !detector.highpass && !detector.lowpass && d.topology == Topology::Feedforward && !d.prominence &&
         d.key != KeySource::SidechainWideband;
}

/// Whether the error falls with the square of the rate. It does not where samples are counted, where peaks are
/// held, where the gain leaps with a smoothed level, or where it chases the dips of an envelope.
bool isSmooth(const Dynamics& d) {
  return d.hold == Seconds{} && (!d.detector.averages() || d.detector.window == Window::Exponential) &&
         d.ballistics == Ballistics::SmoothBranching && d.smoother.type == SmootherType::None &&
         d.placement == Placement::GainDb && d.attack <= d.release;
}

/// Whether the gain rests at low levels, where leakage would move it, and never rises with the level, which would
/// magnify its errors.
bool onlyCompresses(const Dynamics& d) {
  constexpr double kFlat = 1e-6;
  const std::vector<double> slopes = slopesOf(d);
  return !d.actsBelowThreshold() && slopes.front() > -kFlat && std::ranges::max(slopes) < kFlat;
}

bool cutsDeeply(const Dynamics& d) {
  return d.solo || d.mute || std::min(rangeOf(d), kWidestSwing * steepnessOf(d)) > kDeepestCut;
}

bool needsFullRate(const Dynamics& d) { return !canReduce(d) || !isSmooth(d) || !onlyCompresses(d) || cutsDeeply(d); }

class Rule {
 public:
  Rule(const FilterbankSettings& settings, Hertz rate, bool weighs)
      : settings_{settings}, rate_{rate}, weighs_{weighs}, edges_{bandEdges(settings, rate)} {
    edges_.insert(edges_.begin(), Hertz{});
    edges_.push_back(rate / 2.0);
  }

  [[nodiscard]] std::size_t bands() const { return edges_.size() - 1; }

  [[nodiscard]] std::size_t stepFor(std::size_t band, const Dynamics& dynamics) const {
    std::size_t step = canReduce(dynamics) ? ReducedBank::longestStep(rate_) : 1;
    const Hertz least = leastRate(band, dynamics);
    while (step > 1 && rate_ / static_cast<double>(step) < least) step /= 2;
    return step;
  }

 private:
  [[nodiscard]] Hertz leastRate(std::size_t band, const Dynamics& dynamics) const {
    const auto reach = static_cast<std::size_t>(dynamics.detector.neighbours);
    const Hertz top = edges_[std::min(band + 1 + reach, bands())];
    // The size of an analytic signal survives folding, so its neighbours need no room.
    const Hertz held = dynamics.detector.type == DetectorType::Hilbert ? edges_[band + 1] : top;
    const Hertz width = top - edges_[band - std::min(band, reach)] + settings_.transition;
    const Hertz holding = std::max((held + ReducedBank::reachOf(settings_)) / Upsampler::kPassband, width * 2.0);
    if (settings_.bandRate == BandRate::Reduced) return holding;
    const Hertz following{std::sqrt(kSquaredRateFactor * width.value * agilityOf(dynamics, rate_).value)};
    if (!weighs_) return std::max({holding, width * kSamplesInALobe, following});
    // Nothing goes back to the input's rate, and the errors of single moments cancel.
    const Hertz own = edges_[band + 1] - edges_[band] + settings_.transition;
    return std::max(dynamics.detector.type == DetectorType::Hilbert ? own * 2.0 : holding, following / kWeighingRelief);
  }

  const FilterbankSettings& settings_;
  Hertz rate_;
  bool weighs_;
  std::vector<Hertz> edges_;
};

std::vector<std::size_t> stepsBy(const Rule& rule, const ProcessorSettings& settings) {
  std::vector<std::size_t> steps;
  for (std::size_t band = 0; band < rule.bands(); ++band) {
    const auto stepIn = [&](const BandTable& table) {
      return rule.stepFor(band, table[std::min(band, table.size() - 1)]);
    };
    steps.push_back(stepIn(settings.bands));
    for (const auto& channel : settings.channels) steps.back() = std::min(steps.back(), stepIn(channel.second));
  }
  return steps;
}

}  // namespace

std::vector<std::size_t> bandSteps(const ProcessorSettings& settings, Hertz rate) {
  const FilterbankSettings& bank = settings.filterbank;
  if (bank.type != FilterbankType::Erb || bank.bandRate == BandRate::Full ||
      bank.stopband < ReducedBank::kLeastStopband)
    return {};
  if (bank.bandRate == BandRate::Auto && settings.anyBand(needsFullRate)) return {};
  std::vector<std::size_t> steps = stepsBy({bank, rate, false}, settings);
  if (std::ranges::max(steps) == 1) steps.clear();
  return steps;
}

std::vector<std::size_t> weighingSteps(const ProcessorSettings& settings, Hertz rate) {
  return stepsBy({settings.filterbank, rate, true}, settings);
}

}  // namespace bandpress
