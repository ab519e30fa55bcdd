#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace bandpress {

enum class Between { Interpolate, TakeNearest };

/// The value below which this share of the values lies. There must be one.
inline double percentileOf(std::vector<double> values, double share, Between between = Between::Interpolate) {
  double place = share * static_cast<double>(values.size() - 1);
  if (between == Between::TakeNearest) place = std::round(place);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::ranges::nth_element(values, below);
  if (below + 1 == values.end()) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()), place - std::floor(place));
}

/// The same for a histogram: the bin at which its counts reach `count`, or else the last.
template <class Bins, class CountOf = std::identity>
auto binReaching(const Bins& bins, double count, CountOf countOf = {}) {
  auto bin = bins.begin();
  while (std::next(bin) != bins.end() && (count -= static_cast<double>(std::invoke(countOf, *bin))) > 0.0) ++bin;
  return bin;
}

}  // namespace bandpress
