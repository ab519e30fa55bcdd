#pragma once

#include <cmath>
#include <iterator>
#include <map>

namespace bandpress {

/// The value at `x` on lines between the points, held beyond the ends. `distance(from, to)` measures along the axis.
template <class Distance>
double interpolate(const std::map<double, double>& points, double x, const Distance& distance) {
  const auto above = points.lower_bound(x);
  if (above == points.begin()) return above->second;
  const auto below = std::prev(above);
  if (above == points.end()) return below->second;
  return std::lerp(below->second, above->second, distance(below->first, x) / distance(below->first, above->first));
}

}  // namespace bandpress
