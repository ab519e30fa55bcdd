#include "engine/survey/power_sample.h"

#include <algorithm>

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

}  // namespace bandpress
