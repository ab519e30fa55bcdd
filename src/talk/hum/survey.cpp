#include <algorithm>
#include <cmath>
#include <tuple>

#include "talk/hum/hum.h"

namespace bandpress {

namespace {

constexpr std::size_t kStretchSteps = 60;
/// The stride doubles each time that this many more stretches have been measured.
constexpr std::size_t kStretchesPerStride = 8;
/// Hum is there, at one frequency to within kSameMains of it, for at least this part of the time.
constexpr double kLeastPresence = 1.0 / 3.0;
constexpr double kSameMains = 0.004;
/// No line is found by one stretch among many.
constexpr double kMostStrength = 15.0;
constexpr double kStepsPerHertz = 100.0;

/// The mean strength over this many stretches that chance does not reach.
double leastStrength(double stretches) { return 1.3 + 4.5 / std::sqrt(stretches); }

}  // namespace

HumSurvey::HumSurvey(const Format& format) : meter_{format}, stepper_{format.channels, meter_.stepFrames()} {}

void HumSurvey::write(ConstBlock block) {
  stepper_.feed(block, {}, [&](FrameCount index, ConstBlock step, Block) {
    const auto steps = static_cast<std::size_t>(index);
    if (steps / kStretchSteps % stride_ != 0) return;
    meter_.add(step);
    if ((steps + 1) % kStretchSteps == 0) closeStretch();
  });
}

void HumSurvey::closeStretch() {
  const std::size_t sounding = meter_.soundingSteps();
  const MainsReading reading = meter_.read();
  if (sounding == 0) return;
  stretches_.push_back({static_cast<double>(sounding * stride_), reading});
  if (stretches_.size() % kStretchesPerStride == 0) stride_ *= 2;
}

std::vector<Hertz> HumSurvey::finish() {
  closeStretch();
  const auto humsAt = [](const Measured& stretch, Hertz mains) {
    return stretch.mains.fundamental && std::abs(*stretch.mains.fundamental / mains - 1.0) < kSameMains;
  };
  double total = 0.0;
  double longest = 0.0;
  Hertz usual;
  for (const Measured& candidate : stretches_) {
    total += candidate.weight;
    if (!candidate.mains.fundamental) continue;
    double weight = 0.0;
    for (const Measured& other : stretches_) weight += humsAt(other, *candidate.mains.fundamental) ? other.weight : 0.0;
    if (weight > longest) std::tie(longest, usual) = std::pair{weight, *candidate.mains.fundamental};
  }
  if (longest <= kLeastPresence * total) return {};

  Hertz fundamental;
  std::array<double, kMainsHarmonics> strengths{};
  double squaredShares = 0.0;
  for (const Measured& stretch : stretches_) {
    if (!humsAt(stretch, usual)) continue;
    const double share = stretch.weight / longest;
    squaredShares += share * share;
    fundamental = fundamental + stretch.mains.fundamental.value_or(usual) * share;
    for (std::size_t k = 0; k < kMainsHarmonics; ++k)
      strengths[k] += std::min(stretch.mains.strengths[k], kMostStrength) * share;
  }
  std::vector<Hertz> lines;
  for (std::size_t k = 0; k < kMainsHarmonics; ++k)
    if (strengths[k] > leastStrength(1.0 / squaredShares))
      lines.push_back({roundedTo(kStepsPerHertz, fundamental.value * static_cast<double>(k + 1))});
  return lines;
}

}  // namespace bandpress
