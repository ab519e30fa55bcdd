#include "bandpress/lab/identify.h"

#include <algorithm>
#include <numeric>

#include "bandpress/engine/run.h"

#include "lab/identify/excerpt.h"
#include "lab/identify/solver.h"

namespace bandpress {

namespace {

/// The early rounds of the tournament see only this much audio.
constexpr Seconds kHeatLength{5.0};
constexpr double kHighestRatio = 100.0;
/// Below this residual no design is better than another, and the plainer one wins.
constexpr Decibels kExact{-100.0};
/// What a detector's window, being one more unknown, must gain.
constexpr Decibels kWindowHandicap{0.5};

struct Candidate {
  Dynamics dynamics;
  LinkMode link = LinkMode::Max;
  Decibels makeup{};
  Decibels score{};
};

using Field = std::vector<Candidate>;

// The unknowns: threshold, an angle whose squared cosine is 1 / ratio, knee, and the logarithms of the times.
Point pointOf(const Dynamics& d) {
  Point point{d.threshold.value, std::acos(1.0 / std::sqrt(d.ratio.value_or(1.0))), d.knee.value,
              std::log(d.attack.value), std::log(d.release.value)};
  if (d.detector.averages()) point.push_back(std::log(d.detector.length.value));
  return point;
}

Dynamics dynamicsAt(const Point& point, Dynamics d) {
  const auto time = [&](std::size_t i, double most) { return Seconds{std::clamp(std::exp(point[i]), 1e-6, most)}; };
  d.threshold = {std::clamp(point[0], -120.0, 100.0)};
  d.ratio = std::min(1.0 / std::pow(std::cos(point[1]), 2), kHighestRatio);
  d.knee = {std::min(std::abs(point[2]), 60.0)};
  d.attack = time(3, 2.0);
  d.release = time(4, 10.0);
  if (d.detector.averages()) d.detector.length = time(5, 1.0);
  return d;
}

void refine(Candidate& candidate, const Excerpt& excerpt, int evaluations) {
  const auto residuals = [&](const std::vector<Point>& points) {
    std::vector<Dynamics> tried(points.size());
    std::ranges::transform(points, tried.begin(), [&](const Point& at) { return dynamicsAt(at, candidate.dynamics); });
    std::vector<std::vector<double>> values;
    for (Excerpt::Trial& trial : excerpt.tryOut(tried, candidate.link)) values.push_back(std::move(trial.residuals));
    return values;
  };
  const Point start = pointOf(candidate.dynamics);
  Point steps{0.03, 0.002, 0.06, 0.005, 0.005, 0.005};
  steps.resize(start.size());
  candidate.dynamics =
      dynamicsAt(leastSquares(residuals, excerpt.residualCount(), start, steps, evaluations), candidate.dynamics);

  const auto [errors, makeup] = excerpt.tryOut({candidate.dynamics}, candidate.link).front();
  const double error = std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0);
  candidate.makeup = makeup;
  candidate.score = std::max(kExact, powerToDecibels(error)) +
                    (candidate.dynamics.detector.averages() ? kWindowHandicap : Decibels{});
}

/// One round: every candidate is refined, and the best go on.
Field winners(Field field, const Excerpt& excerpt, int evaluations, std::size_t places) {
  for (Candidate& candidate : field) refine(candidate, excerpt, evaluations);
  std::ranges::stable_sort(field, {}, &Candidate::score);
  field.resize(std::min(places, field.size()));
  return field;
}

/// A rough fit of the default design, drawn back from extremes at which an unknown has no effect.
Dynamics firstGuess(const Excerpt& excerpt) {
  Field field;
  for (const double offset : {-15.0, -5.0, 5.0})
    field.push_back(
        {{.mode = Mode::Compress, .threshold = excerpt.level() + Decibels{offset}, .ratio = 3.0, .knee = {4.0}}});
  Dynamics guess = winners(field, excerpt, 10, 1).front().dynamics;
  guess.threshold = std::max(guess.threshold, excerpt.level() - Decibels{20.0});
  guess.ratio = std::clamp(guess.ratio.value_or(1.0), 1.5, 8.0);
  guess.knee = {4.0};
  guess.attack = std::clamp(guess.attack, milliseconds(1.0), milliseconds(50.0));
  guess.release = std::clamp(guess.release, milliseconds(20.0), milliseconds(1000.0));
  guess.detector.length = milliseconds(3.0);
  return guess;
}

Field everyDesign(Dynamics d, LinkMode link) {
  Field field;
  for (const DetectorType type : {DetectorType::Peak, DetectorType::Rms}) {
    for (const Ballistics ballistics :
         {Ballistics::SmoothBranching, Ballistics::SmoothDecoupled, Ballistics::Branching, Ballistics::Decoupled}) {
      for (const Placement placement : {Placement::GainDb, Placement::GainLinear, Placement::Level,
                                        Placement::LevelAboveThreshold, Placement::LevelSquared}) {
        d.detector.type = type;
        d.ballistics = ballistics;
        d.placement = placement;
        // With the smooth ballistics level_above_threshold is the same design as level.
        if (placement != Placement::LevelAboveThreshold || d.releasesToZero()) field.push_back({d, link});
      }
    }
  }
  return field;
}

Field everyLink(const Field& designs) {
  Field field;
  for (const LinkMode link : {LinkMode::Max, LinkMode::Rms, LinkMode::Average, LinkMode::None})
    for (const Candidate& candidate : designs) field.push_back({candidate.dynamics, link});
  return field;
}

}  // namespace

Identification identify(const Recording& dry, const Recording& wet) {
  const AlignedPair pair{dry, wet, kIdentifiedLength};
  const Excerpt heat{pair, kHeatLength};
  const Dynamics guess = firstGuess(heat);
  Field field = winners(everyDesign(guess, LinkMode::Max), heat, 7, 6);
  if (pair.dry.size() > 1) {
    // A wrong link can hide the right design, so the designs meet again under a better one.
    field = winners(everyLink(field), heat, 10, 3);
    if (const LinkMode link = field.front().link; link != LinkMode::Max)
      std::ranges::move(winners(everyDesign(guess, link), heat, 7, 6), std::back_inserter(field));
  }
  field = winners(field, heat, 10, 3);
  Candidate best = winners(field, Excerpt{pair, kIdentifiedLength}, 25, 1).front();
  best.dynamics.makeup = best.makeup;
  // The root of the mean square of a single sample is its magnitude.
  if (best.dynamics.detector.length < durationOf(0.25, pair.rate)) best.dynamics.detector = {};

  const ProcessorSettings settings{.link = {best.link}, .bands = {best.dynamics}};
  return {.settings = settings,
          .delay = pair.delay,
          .inverted = pair.inverted,
          .residual = pair.residualOf(process({.chain = {settings}}, pair.dry, pair.rate)),
          .fixedGainResidual = pair.residualOf(pair.dry, pair.fixedGain())};
}

}  // namespace bandpress
