#include "bandpress/dynamics/curve.h"

#include <algorithm>

namespace bandpress {

namespace {

/// An infinite slope would give NaN at the threshold. This one covers any range within 0.0002 dB.
constexpr double kSteepest = 1e6;

void joinPoints(const std::vector<CurvePoint>& points, GainCurve& curve) {
  const auto gainSlope = [&](std::size_t i) {
    return (points[i + 1].out - points[i].out) / (points[i + 1].in - points[i].in) - 1.0;
  };
  curve.slope = gainSlope(0);
  curve.offset = points[0].out - points[0].in * (1.0 + curve.slope);
  for (std::size_t i = 1; i + 1 < points.size(); ++i)
    curve.hinges.push_back({points[i].in, 1.0, gainSlope(i) - gainSlope(i - 1)});
}

}  // namespace

double ratioOf(const Dynamics& dynamics) {
  return dynamics.ratio.value_or(dynamics.mode == Mode::Limit || dynamics.mode == Mode::Gate ? HUGE_VAL : 2.0);
}

Decibels rangeOf(const Dynamics& dynamics) {
  if (dynamics.range) return *dynamics.range;
  if (dynamics.mode == Mode::Gate) return {80.0};
  if (dynamics.mode == Mode::UpwardCompress || dynamics.mode == Mode::UpwardExpand) return {12.0};
  return GainCurve::kWidestRange;
}

GainCurve staticCurve(const Dynamics& dynamics, Decibels reference) {
  GainCurve curve{.knee = dynamics.knee, .range = rangeOf(dynamics), .reference = reference};
  const double compressing = 1.0 - 1.0 / ratioOf(dynamics);
  const double expanding = std::min(ratioOf(dynamics) - 1.0, kSteepest);
  const auto hinge = [&](double slope) {
    curve.hinges.push_back({dynamics.threshold, dynamics.actsBelowThreshold() ? -1.0 : 1.0, slope});
  };
  switch (dynamics.mode) {
    case Mode::Off: break;
    case Mode::Compress:
    case Mode::Limit:
    case Mode::Duck: hinge(-compressing); break;
    case Mode::Expand:
    case Mode::Gate: hinge(-expanding); break;
    case Mode::UpwardCompress:
      hinge(compressing);
      curve.silence = dynamics.floor;
      break;
    case Mode::UpwardExpand: hinge(expanding); break;
    case Mode::Curve: joinPoints(dynamics.points, curve); break;
  }
  return curve;
}

}  // namespace bandpress
