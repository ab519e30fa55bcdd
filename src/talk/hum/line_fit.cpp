#include "talk/hum/line_fit.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace bandpress {

namespace {

using Complex = std::complex<double>;

/// A value's variance is judged from the bends of the track this many steps to either side.
constexpr std::size_t kBendReach = 2;
/// The mean square of a second difference of noise through half-overlapping Hann windows, over its variance.
constexpr double kBendGain = 4.67;
/// A value is near the mean within this part of its power.
constexpr double kNearMean = 0.2;
/// The variance of a weighted mean, times the sum of the weights. Overlap and guessed weights raise it above 1.
constexpr double kMeanVariance = 2.5;
/// What mains is likely to do: its relative offset in frequency, and half of that offset's change in a step.
constexpr double kLikelyOffset = 2e-3;
constexpr double kLikelyGlide = 1e-5;
/// A line is no stronger than all that is near its frequency within this many steps.
constexpr std::size_t kCeilingReach = 3;

/// a x b, without the checks for infinities that make the operator slow.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

double squared(Complex a) { return a.real() * a.real() + a.imag() * a.imag(); }

double fromMiddle(std::size_t index, std::size_t size) {
  const std::size_t middle = size / 2;
  return static_cast<double>(index) - static_cast<double>(middle);
}

/// Calls visit(i, t, value x exp(-j (slope t + curve t^2))), where t counts from the middle value.
template <class Visit>
void unwind(std::span<const Complex> values, double slope, double curve, const Visit& visit) {
  const double first = fromMiddle(0, values.size());
  Complex rotor = std::polar(1.0, -(slope + curve * first) * first);
  Complex step = std::polar(1.0, -slope - curve * (2.0 * first + 1.0));
  const Complex bend = std::polar(1.0, -2.0 * curve);
  for (std::size_t i = 0; i < values.size(); ++i) {
    visit(i, first + static_cast<double>(i), times(values[i], rotor));
    rotor = times(rotor, step);
    step = times(step, bend);
  }
}

template <class Value, class Measure>
double meanNear(const std::vector<Value>& values, std::size_t at, std::size_t reach, const Measure& measure) {
  const std::size_t first = at - std::min(at, reach);
  const std::size_t end = std::min(values.size(), at + reach + 1);
  double sum = 0.0;
  for (std::size_t i = first; i < end; ++i) sum += measure(values[i]);
  return sum / static_cast<double>(end - first);
}

Complex weightedMean(std::span<const Complex> values, const std::vector<double>& weights, double slope) {
  Complex sum;
  unwind(values, slope, 0.0, [&](std::size_t i, double, Complex value) { sum += weights[i] * value; });
  return sum == Complex{} ? sum : sum / std::reduce(weights.begin(), weights.end());
}

/// The source is ahead of its nominal pace by offset t + glide t^2 steps.
struct Drift {
  double offset = 0.0;
  double glide = 0.0;
};

/// The normal equations for a correction of the drift.
struct DriftEquations {
  std::array<double, 3> matrix{};
  std::array<double, 2> pull{};

  void correct(Drift& drift) {
    const double determinant = matrix[0] * matrix[2] - matrix[1] * matrix[1];
    if (determinant > 0.0) {
      drift.offset += (matrix[2] * pull[0] - matrix[1] * pull[1]) / determinant;
      drift.glide += (matrix[0] * pull[1] - matrix[1] * pull[0]) / determinant;
    }
    pull = {};
  }
};

DriftEquations expectationAt(Drift drift) {
  constexpr double kOffsetWeight = 1.0 / (kLikelyOffset * kLikelyOffset);
  constexpr double kGlideWeight = 1.0 / (kLikelyGlide * kLikelyGlide);
  return {{kOffsetWeight, 0.0, kGlideWeight}, {-kOffsetWeight * drift.offset, -kGlideWeight * drift.glide}};
}

/// Weighted sums of a track's values, and of 1, times the powers of t.
struct TrackMoments {
  std::array<Complex, 3> values{};
  std::array<double, 5> weights{};

  TrackMoments(const LineTrack& track, Drift drift) {
    unwind(track.values, track.turn * drift.offset, track.turn * drift.glide, [&](std::size_t i, double t, Complex v) {
      const double w = track.weights[i];
      const double wt = w * t;
      const double wtt = wt * t;
      values = {values[0] + w * v, values[1] + wt * v, values[2] + wtt * v};
      weights = {weights[0] + w, weights[1] + wt, weights[2] + wtt, weights[3] + wtt * t, weights[4] + wtt * t * t};
    });
  }

  /// The weighted mean, drawn towards 0 as far as chance could explain it.
  [[nodiscard]] Complex line() const {
    const double chance = kMeanVariance * weights[0];
    return squared(values[0]) > chance ? values[0] / weights[0] * (1.0 - chance / squared(values[0])) : Complex{};
  }

  /// A Gauss-Newton step on the phases, with the line's own phase left free.
  void addTo(DriftEquations& equations, double turn) const {
    const Complex steady = line();
    if (steady == Complex{}) return;
    const double stiffness = squared(steady) * turn * turn;
    equations.matrix[0] += stiffness * (weights[2] - weights[1] * weights[1] / weights[0]);
    equations.matrix[1] += stiffness * (weights[3] - weights[1] * weights[2] / weights[0]);
    equations.matrix[2] += stiffness * (weights[4] - weights[2] * weights[2] / weights[0]);
    for (std::size_t p = 0; p < 2; ++p) equations.pull[p] += turn * times(values[p + 1], std::conj(steady)).imag();
  }
};

Drift driftOf(const std::vector<LineTrack>& tracks) {
  Drift drift;
  // From the lowest line up, so that each is already close in phase when its turn comes.
  DriftEquations equations = expectationAt(drift);
  for (const LineTrack& track : tracks) {
    TrackMoments{track, drift}.addTo(equations, track.turn);
    equations.correct(drift);
  }
  equations = expectationAt(drift);
  for (const LineTrack& track : tracks) TrackMoments{track, drift}.addTo(equations, track.turn);
  equations.correct(drift);
  return drift;
}

}  // namespace

LineTrack::LineTrack(std::span<const Complex> phasors, double expectedTurn, double leastVariance)
    : turn{expectedTurn}, values(phasors.size()), weights(phasors.size()) {
  unwind(phasors, turn, 0.0, [&](std::size_t i, double, Complex value) { values[i] = value; });
  if (values.size() < 3) return;
  // A steady line has no bends, so they measure all else without knowing the line.
  std::vector<double> bends(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t at = std::clamp<std::size_t>(i, 1, values.size() - 2);
    bends[i] = squared(values[at - 1] - 2.0 * values[at] + values[at + 1]) / kBendGain;
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double power = squared(values[i]);
    if (power > 0.0)
      weights[i] = 1.0 / (meanNear(bends, i, kBendReach, [](double bend) { return bend; }) + leastVariance * power);
  }
}

Complex LineTrack::mean(double offset) const { return weightedMean(values, weights, offset); }

Complex LineTrack::meanOf(std::span<const Complex> phasors) const { return weightedMean(phasors, weights, turn); }

double LineTrack::strength(double offset) const {
  return squared(mean(offset)) * std::reduce(weights.begin(), weights.end()) / kMeanVariance;
}

std::size_t LineTrack::steadySteps() const {
  const Complex line = mean();
  const auto isNear = [&](Complex value) { return squared(value - line) < kNearMean * squared(line); };
  return static_cast<std::size_t>(std::ranges::count_if(values, isNear));
}

double LineTrack::growth() const {
  double change = 0.0;
  double power = 0.0;
  for (std::size_t i = 1; i + 1 < values.size(); ++i) {
    change += weights[i] * times(values[i + 1] - values[i - 1], std::conj(values[i])).real() / 2.0;
    power += weights[i] * squared(values[i]);
  }
  return power > 0.0 ? change / power : 0.0;
}

std::vector<std::vector<Complex>> steadyParts(std::vector<LineTrack> tracks, std::size_t count) {
  for (LineTrack& track : tracks) {
    const std::size_t size = track.weights.size();
    for (std::size_t i = 0; i < size; ++i) {
      const double out = 2.0 * fromMiddle(i, size) / static_cast<double>(size);
      track.weights[i] *= (1.0 - out * out) * (1.0 - out * out);
    }
  }
  const Drift drift = driftOf(tracks);
  std::vector<std::vector<Complex>> parts;
  for (const LineTrack& track : tracks) {
    const Complex line = TrackMoments{track, drift}.line();
    std::vector<Complex>& part = parts.emplace_back(count);
    for (std::size_t i = 0; i < count && line != Complex{}; ++i) {
      const auto t = static_cast<double>(i);
      // Where the hum has stopped, none is put in.
      const double ceiling = 2.0 * meanNear(track.values, track.values.size() / 2 + i, kCeilingReach, squared);
      const double scale = std::sqrt(std::min(1.0, ceiling / squared(line)));
      part[i] = times(line, std::polar(scale, track.turn * t * (1.0 + drift.offset + drift.glide * t)));
    }
  }
  return parts;
}

}  // namespace bandpress
