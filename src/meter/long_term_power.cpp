#include "meter/long_term_power.h"

#include <algorithm>

#include "bandpress/core/units.h"

namespace bandpress {

namespace {

constexpr Decibels kPauseDepth{20.0};
/// Moments fade in over this range around the gate, so that a tiny change of the audio is a tiny change of the mean.
constexpr Decibels kGateWidth{6.0};
constexpr int kRounds = 3;

}  // namespace

void LongTermPower::add(ConstRow powers, double sounding) {
  if (!(powers.back() > 0.0F && sounding > 0.0)) return;
  const double power = powers.back() / sounding;
  if (shelves_.empty()) firstPower_ = power;
  Shelf& shelf = shelves_[std::lround(powerToDecibels(power / firstPower_).value)];
  shelf.time += sounding;
  shelf.energies.resize(count_);
  std::ranges::transform(shelf.energies, powers, shelf.energies.begin(), std::plus{});
}

std::vector<double> LongTermPower::means() const {
  if (shelves_.empty()) return {};
  std::vector<double> means = meansAbove(0.0);
  for (int round = 0; round < kRounds; ++round) means = meansAbove(means.back() * toPower(-kPauseDepth));
  return means;
}

std::vector<double> LongTermPower::meansAbove(double gate) const {
  std::vector<double> means(count_);
  double time = 0.0;
  for (const auto& [level, shelf] : shelves_) {
    const Decibels above = powerToDecibels(shelf.energies.back() / shelf.time / gate);
    const double weight = std::clamp(0.5 + above / kGateWidth, 0.0, 1.0);
    time += weight * shelf.time;
    for (std::size_t i = 0; i < count_; ++i) means[i] += weight * shelf.energies[i];
  }
  for (double& mean : means) mean /= time;
  return means;
}

}  // namespace bandpress
