#include "engine/survey/power_sample.h"

#include <algorithm>
#include <cmath>

namespace bandpress {

void PowerSample::add(ConstRow powers, double sounding) {
  if (sounding < 1.0) return previous_.clear();
  // Steps of the golden ratio spread the lots evenly, and fall in with no beat of the music.
  constexpr std::uint64_t kGoldenStep = 0x9E3779B97F4A7C15;
  const std::uint64_t lot = offered_++ * kGoldenStep;
  if (!previous_.empty() && lot <= bar_) {
    std::ranges::transform(previous_, powers, previous_.begin(), [](float a, float b) { return (a + b) / 2.0F; });
    entries_.push_back(previous_);
    lots_.push_back(lot);
    if (entries_.size() > most_) thin();
  }
  previous_.assign(powers.begin(), powers.end());
}

void PowerSample::thin() {
  bar_ -= bar_ / 4;
  std::size_t kept = 0;
  for (std::size_t e = 0; e < entries_.size(); ++e) {
    if (lots_[e] > bar_) continue;
    std::swap(entries_[kept], entries_[e]);
    lots_[kept++] = lots_[e];
  }
  entries_.resize(kept);
  lots_.resize(kept);
}

double percentileOf(std::vector<double> values, double share) {
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::ranges::nth_element(values, below);
  if (below + 1 == values.end()) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()), place - std::floor(place));
}

}  // namespace bandpress
