#include "dynamics/timing.h"

#include <algorithm>

namespace bandpress {

namespace {

/// One minus the pole.
double stepFor(Seconds time, TimeConvention convention, Hertz rate) {
  double k = 1.0;
  if (convention == TimeConvention::Rise10To90) k = 2.2;
  if (convention == TimeConvention::Settle20Db) k = 2.3;
  return time.value > 0.0 ? -std::expm1(-k / (time.value * rate.value)) : 1.0;
}

double gainDirection(const Dynamics& dynamics) {
  return dynamics.expandsDownward() || dynamics.mode == Mode::UpwardExpand ? 1.0 : -1.0;
}

}  // namespace

Follower ballisticsOf(const Dynamics& dynamics, const GainCurve& curve, Hertz rate) {
  const bool decoupled =
      dynamics.ballistics == Ballistics::Decoupled || dynamics.ballistics == Ballistics::SmoothDecoupled;
  Follower follower{.kind = decoupled ? Follower::Kind::Decoupled : Follower::Kind::Branching,
                    .attackStep = stepFor(dynamics.attack, dynamics.convention, rate),
                    .releaseStep = stepFor(dynamics.release, dynamics.convention, rate),
                    .direction = dynamics.smoothsLevel() ? 1.0 : gainDirection(dynamics),
                    .releasesToRest = dynamics.releasesToZero()};
  if (dynamics.placement == Placement::GainDb) follower.rest = curve.gainAt(kSilence).value;
  if (dynamics.placement == Placement::GainLinear) follower.rest = toLinear(curve.gainAt(kSilence));
  // Taking the threshold off and adding it back changes nothing but the level toward which these two release.
  if (dynamics.placement == Placement::LevelAboveThreshold && dynamics.releasesToZero())
    follower.rest = toLinear(dynamics.threshold + curve.reference);
  return follower;
}

Follower smootherOf(const Dynamics& dynamics, const GainCurve& curve, Hertz rate) {
  return {.kind = dynamics.smoother.type == SmootherType::Trend ? Follower::Kind::Trend : Follower::Kind::Branching,
          .attackStep = stepFor(dynamics.smoother.attack, dynamics.convention, rate),
          .releaseStep = stepFor(dynamics.smoother.release, dynamics.convention, rate),
          .direction = gainDirection(dynamics),
          .rest = toLinear(curve.gainAt(kSilence))};
}

Section windowOf(const Dynamics& dynamics, Hertz rate) {
  const DetectorSettings& detector = dynamics.detector;
  if (detector.uses(Window::Butterworth))
    return Section::butterworthLowpass(std::min(detector.cutoff, rate * 0.49), rate);
  if (detector.uses(Window::Exponential)) return Section::onePole(stepFor(detector.length, dynamics.convention, rate));
  return {};
}

std::vector<Section> keyFiltersOf(const DetectorSettings& settings, Hertz rate) {
  std::vector<Section> filters;
  if (settings.highpass)
    filters.push_back(Section::butterworthHighpass(std::min(*settings.highpass, rate * 0.49), rate));
  if (settings.lowpass && *settings.lowpass < rate * 0.49)
    filters.push_back(Section::butterworthLowpass(*settings.lowpass, rate));
  return filters;
}

// A Butterworth window is left out, because the bilinear transform gives it the same delay at every rate.
double delayOf(const Dynamics& dynamics, Hertz rate) {
  const auto ofPole = [&](Seconds time) { return 1.0 / stepFor(time, dynamics.convention, rate) - 1.0; };
  const auto ofMean = [&](Seconds length) { return static_cast<double>(meanFrames(length, rate) - 1) / 2.0; };
  const SmootherSettings& smoother = dynamics.smoother;
  double delay = ofPole(std::min(dynamics.attack, dynamics.release));
  if (dynamics.detector.uses(Window::Exponential)) delay += ofPole(dynamics.detector.length);
  if (dynamics.detector.uses(Window::Rectangular)) delay += ofMean(dynamics.detector.length);
  if (smoother.type == SmootherType::None) return delay;
  const bool averages = smoother.type == SmootherType::MovingAverage;
  return delay + (averages ? ofMean(smoother.length) : ofPole(std::min(smoother.attack, smoother.release)));
}

std::size_t meanFrames(Seconds length, Hertz rate) { return std::max<std::size_t>(1, framesIn(length, rate)); }

std::size_t holdFrames(const Dynamics& dynamics, Hertz rate) {
  // The zeros of a waveform would close the gate whatever its hysteresis.
  const bool bridgesCycles =
      dynamics.expandsDownward() && dynamics.hysteresis > Decibels{} && dynamics.detector.type == DetectorType::Peak;
  return framesIn(std::max(dynamics.hold, bridgesCycles ? kCycleBridge : Seconds{}), rate);
}

}  // namespace bandpress
