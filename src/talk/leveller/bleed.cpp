#include "talk/leveller/bleed.h"

#include <algorithm>
#include <numeric>

namespace bandpress {

namespace {

constexpr std::size_t kBins = 60;  // of 1 dB
/// Bleed keeps kSteadyShare of the gaps within kSteadyBins. Between speakers who do not hear each other, they scatter.
constexpr std::size_t kSteadyBins = 7;
constexpr double kSteadyShare = 0.55;
/// Nearer than this, bleed cannot be told from a group's own speech.
constexpr double kLeastGap = 5.0;
/// The fewest moments that tell anything.
constexpr double kLeastMoments = 12.0;

}  // namespace

BleedTally::BleedTally(std::size_t groups) : groups_{groups}, gaps_(groups_ * groups_ * kBins), leading_(groups_) {}

std::size_t BleedTally::histogramOf(std::size_t group, std::size_t speaker) const {
  return (group * groups_ + speaker) * kBins;
}

void BleedTally::add(std::span<const double> levels, std::span<const double> activities) {
  const auto speaker = static_cast<std::size_t>(std::ranges::max_element(levels) - levels.begin());
  leading_[speaker] += activities[speaker];
  for (std::size_t group = 0; group < groups_; ++group) {
    // Shared between two bins, so that the last bits of a level move nothing far.
    const double gap = std::min(levels[speaker] - levels[group], kBins - 2.0);
    const auto bin = static_cast<std::size_t>(gap);
    const double upper = gap - static_cast<double>(bin);
    const double weight = activities[speaker] * activities[group];
    gaps_[histogramOf(group, speaker) + bin] += weight * (1.0 - upper);
    gaps_[histogramOf(group, speaker) + bin + 1] += weight * upper;
  }
}

std::vector<Decibels> BleedTally::bleedInto(std::size_t group) const {
  if (leading_[group] < kLeastMoments) return {};
  std::vector<Decibels> bleed(groups_, kSilence);
  for (std::size_t speaker = 0; speaker < groups_; ++speaker) {
    const auto gaps = std::span{gaps_}.subspan(histogramOf(group, speaker), kBins);
    double most = std::max(kLeastMoments, kSteadyShare * std::reduce(gaps.begin(), gaps.end()));
    for (std::size_t first = 0; first + kSteadyBins <= kBins; ++first) {
      double moments = 0.0;
      double sum = 0.0;
      for (std::size_t bin = first; bin < first + kSteadyBins; ++bin) {
        moments += gaps[bin];
        sum += gaps[bin] * static_cast<double>(bin);
      }
      if (moments <= most) continue;
      most = moments;
      bleed[speaker] = sum > kLeastGap * moments ? Decibels{-sum / moments} : kSilence;
    }
  }
  return bleed;
}

}  // namespace bandpress
