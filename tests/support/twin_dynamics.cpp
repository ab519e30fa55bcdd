#include <algorithm>
#include <numbers>
#include <numeric>

#include "support/twin.h"

namespace bandpress::twin {

namespace {

double poleOf(Seconds time, const Dynamics& d, Hertz rate) {
  double k = 1.0;
  if (d.convention == TimeConvention::Rise10To90) k = 2.2;
  if (d.convention == TimeConvention::Settle20Db) k = 2.3;
  return time.value == 0.0 ? 0.0 : std::exp(-k / (time.value * rate.value));
}

double hinge(double u, double knee) {
  if (u <= -knee / 2.0) return 0.0;
  return u >= knee / 2.0 ? u : std::norm(u + knee / 2.0) / (2.0 * knee);
}

double curveOutput(double x, const Dynamics& d) {
  double y = d.points[0].out.value;
  double slope = 0.0;
  for (std::size_t i = 0; i + 1 < d.points.size(); ++i) {
    const double next = (d.points[i + 1].out - d.points[i].out) / (d.points[i + 1].in - d.points[i].in);
    const double past = x - d.points[i].in.value;
    y += (next - slope) * (i == 0 ? past : hinge(past, d.knee.value));
    slope = next;
  }
  return y;
}

double staticGain(double level, const Dynamics& d) {
  const double x = std::max(toDecibels(level).value, -200.0);
  const double ratio = d.ratio.value_or(d.mode == Mode::Limit || d.mode == Mode::Gate ? 1e30 : 2.0);
  const double above = hinge(x - d.threshold.value, d.knee.value);
  const double below = hinge(d.threshold.value - x, d.knee.value);
  const auto range = [&](double usual) { return d.range.value_or(Decibels{usual}).value; };
  switch (d.mode) {
    case Mode::Off: return 0.0;
    case Mode::Expand: return -std::min(range(120.0), (ratio - 1.0) * below);
    case Mode::Gate: return -std::min(range(80.0), (ratio - 1.0) * below);
    case Mode::UpwardExpand: return std::min(range(12.0), (ratio - 1.0) * above);
    case Mode::UpwardCompress:
      return std::min(range(12.0) * std::clamp((x + 100.0) / 10.0, 0.0, 1.0), (1.0 - 1.0 / ratio) * below);
    case Mode::Curve: return std::clamp(curveOutput(x, d) - x, -range(120.0), range(120.0));
    default:
      return -std::min(range(120.0), (d.topology == Topology::Feedback ? ratio - 1.0 : 1.0 - 1.0 / ratio) * above);
  }
}

/// Starts as if its first input had lasted for ever.
struct Follower {
  Ballistics kind;
  double attack, release;
  bool trend = false;
  bool started = false;
  double y = 0.0, p = 0.0, last = 0.0;

  double operator()(double u) {
    const bool toZero = kind == Ballistics::Branching || kind == Ballistics::Decoupled;
    if (!started) last = y = p = toZero ? std::max(u, 0.0) : u;
    started = true;
    const auto toward = [](double from, double to, double pole) { return pole * from + (1.0 - pole) * to; };
    if (kind == Ballistics::SmoothBranching) {
      y = toward(y, u, u > (trend ? last : y) ? attack : release);
    } else if (kind == Ballistics::Branching) {
      y = u >= y ? toward(y, u, attack) : release * y;
    } else {
      p = std::max(u, toward(p, toZero ? 0.0 : u, release));
      y = toward(y, p, attack);
    }
    last = u;
    return y;
  }
};

/// +1 where the gain rises with the level.
double directionOf(const Dynamics& d) {
  return d.mode == Mode::Expand || d.mode == Mode::Gate || d.mode == Mode::UpwardExpand ? 1.0 : -1.0;
}

/// One level to one gain, with the ballistics in their place.
struct GainLaw {
  const Dynamics& d;
  Follower follow;
  bool open = false;

  double operator()(double level) {
    const double threshold = toLinear(d.threshold);
    const double sign = directionOf(d);
    if (d.placement == Placement::Level) level = follow(level);
    if (d.placement == Placement::LevelAboveThreshold) level = follow(level - threshold) + threshold;
    if (d.placement == Placement::LevelSquared) level = std::sqrt(follow(level * level));
    open = d.expandsDownward() && level >= toLinear(open ? d.threshold - d.hysteresis : d.threshold);
    const double gain = staticGain(open ? level * toLinear(d.hysteresis) : level, d);
    if (d.placement == Placement::GainDb) return toLinear({sign * follow(sign * gain)});
    if (d.placement == Placement::GainLinear) return 1.0 + sign * follow(sign * (toLinear({gain}) - 1.0));
    return toLinear({gain});
  }
};

/// The exponential and Butterworth windows, in direct form.
class Averager {
 public:
  Averager(const Dynamics& d, Hertz rate) : squared_{d.detector.type == DetectorType::Rms} {
    if (d.detector.uses(Window::Exponential)) {
      a1_ = -poleOf(d.detector.length, d, rate);
      b0_ = 1.0 + a1_;
    } else if (d.detector.uses(Window::Butterworth)) {
      const double g = std::tan(std::numbers::pi * (d.detector.cutoff / rate));
      const double a0 = 1.0 + std::numbers::sqrt2 * g + g * g;
      b0_ = b2_ = g * g / a0;
      a1_ = 2.0 * (g * g - 1.0) / a0;
      a2_ = 1.0 - 2.0 * std::numbers::sqrt2 * g / a0;
    }
  }

  double operator()(double magnitude) {
    const double x = squared_ ? magnitude * magnitude : magnitude;
    const double y = b0_ * x + s1_;
    s1_ = 2.0 * b2_ * x - a1_ * y + s2_;
    s2_ = b2_ * x - a2_ * y;
    return squared_ ? std::sqrt(std::max(y, 0.0)) : std::max(y, 0.0);
  }

 private:
  bool squared_;
  double b0_ = 1.0, b2_ = 0.0, a1_ = 0.0, a2_ = 0.0, s1_ = 0.0, s2_ = 0.0;
};

/// The mean of the last `length` samples. The first sample has lasted for ever.
Signal movingMean(const Signal& x, Seconds length, Hertz rate) {
  const std::size_t count = std::max<std::size_t>(1, framesIn(length, rate));
  Signal mean(x.size());
  for (std::size_t n = 0; n < x.size(); ++n)
    for (std::size_t back = 0; back < count; ++back) mean[n] += x[n - std::min(n, back)] / static_cast<double>(count);
  return mean;
}

void advance(Signal& x, std::size_t frames) {
  std::shift_left(x.begin(), x.end(), static_cast<std::ptrdiff_t>(frames));
}

Signal levelOf(Signal x, const Dynamics& d, Hertz rate) {
  const DetectorSettings& detector = d.detector;
  if (detector.highpass) x = butterworth(x, 2, true, *detector.highpass, rate);
  if (detector.lowpass) x = butterworth(x, 2, false, *detector.lowpass, rate);
  const Signal imaginary = detector.type == DetectorType::Hilbert ? quadrature(x) : Signal(x.size());
  for (std::size_t n = 0; n < x.size(); ++n) x[n] = std::hypot(x[n], imaginary[n]);
  if (d.topology == Topology::Feedback) return x;
  if (detector.uses(Window::Rectangular)) {
    const double power = detector.type == DetectorType::Rms ? 2.0 : 1.0;
    for (double& sample : x) sample = std::pow(sample, power);
    x = movingMean(x, detector.length, rate);
    for (double& sample : x) sample = std::pow(sample, 1.0 / power);
    advance(x, framesIn(detector.length, rate) / 2);
    return x;
  }
  Averager average{d, rate};
  for (double& sample : x) sample = average(sample);
  return x;
}

Signal held(const Signal& level, const Dynamics& d, Hertz rate) {
  const bool bridges = d.expandsDownward() && d.hysteresis.value > 0.0 && d.detector.type == DetectorType::Peak;
  const std::size_t frames = framesIn(std::max(d.hold, milliseconds(bridges ? 10.0 : 0.0)), rate);
  Signal result(level.size());
  for (std::size_t n = 0; n < level.size(); ++n)
    for (std::size_t back = 0; back <= std::min(n, frames); ++back) result[n] = std::max(result[n], level[n - back]);
  return result;
}

Signal smoothed(Signal gain, const Dynamics& d, Hertz rate) {
  if (d.smoother.type == SmootherType::None) return gain;
  if (d.smoother.type == SmootherType::MovingAverage) return movingMean(gain, d.smoother.length, rate);
  Follower follow{Ballistics::SmoothBranching, poleOf(d.smoother.attack, d, rate), poleOf(d.smoother.release, d, rate),
                  d.smoother.type == SmootherType::Trend};
  for (double& sample : gain) sample = directionOf(d) * follow(directionOf(d) * sample);
  return gain;
}

Signal linkedLevel(const Signals& key, const Dynamics& d, LinkMode link, Hertz rate) {
  Signal level(key.front().size());
  for (const Signal& channel : key) {
    const Signal own = levelOf(channel, d, rate);
    for (std::size_t n = 0; n < level.size(); ++n) {
      if (link == LinkMode::Rms)
        level[n] = std::hypot(level[n], own[n] / std::sqrt(key.size()));
      else if (link == LinkMode::Average)
        level[n] += own[n] / static_cast<double>(key.size());
      else
        level[n] = std::max(level[n], own[n]);
    }
  }
  return level;
}

/// The level that is above the threshold by the smaller of the two margins.
Signal prominent(Signal level, const Signals& others, Dynamics d, LinkMode link, Decibels reference, Hertz rate) {
  d.detector.highpass = d.detector.lowpass = std::nullopt;
  d.hold = milliseconds(d.detector.type == DetectorType::Peak ? 10.0 : 0.0);
  const Signal rest = held(linkedLevel(others, d, link, rate), d, rate);
  const Decibels threshold = d.threshold + reference;
  for (std::size_t n = 0; n < level.size(); ++n) {
    if (rest[n] == 0.0) continue;
    const Decibels x = toDecibels(level[n]);
    level[n] = toLinear(threshold + std::min(x - threshold, x - toDecibels(rest[n]) - *d.prominence));
  }
  return level;
}

}  // namespace

Signal gainFor(const Signals& key, const Dynamics& d, LinkMode link, Decibels reference, Hertz rate,
               const Signals& others) {
  Signal level = linkedLevel(key, d, link, rate);
  if (!others.empty()) level = prominent(level, others, d, link, reference, rate);
  level = held(level, d, rate);
  GainLaw law{d, {d.ballistics, poleOf(d.attack, d, rate), poleOf(d.release, d, rate)}};
  Averager average{d, rate};
  const double scale = toLinear(-reference);
  Signal gain(level.size(), law(0.0));
  for (std::size_t n = 1; n < level.size(); ++n)
    gain[n] = law(scale * (d.topology == Topology::Feedback ? average(level[n - 1] * gain[n - 1]) : level[n]));
  gain = smoothed(gain, d, rate);
  advance(gain, framesIn(d.lookahead, rate));
  return gain;
}

}  // namespace bandpress::twin
