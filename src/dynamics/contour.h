#pragma once

// Slow control signals, with a value for each step of a stretch, and the filters that shape them.

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace bandpress {

using Contour = std::vector<double>;

/// A soft threshold: 0 up to `from`, 1 from `to` on, and a straight line between.
struct Rise {
  double from;
  double to;
  [[nodiscard]] double operator()(double x) const { return std::clamp((x - from) / (to - from), 0.0, 1.0); }
};

/// Folds each value's neighbours within `reach`, as far as there are any.
template <class Folder>
Contour foldedAround(const Contour& contour, std::size_t reach, const Folder& fold) {
  Contour folded(contour.size());
  for (std::size_t i = 0; i < contour.size(); ++i) {
    const std::size_t first = i - std::min(i, reach);
    folded[i] = fold(std::span{contour}.subspan(first, std::min(contour.size(), i + reach + 1) - first));
  }
  return folded;
}

inline Contour highestAround(const Contour& contour, std::size_t reach) {
  return foldedAround(contour, reach, [](auto near) { return std::ranges::max(near); });
}

inline Contour lowestAround(const Contour& contour, std::size_t reach) {
  return foldedAround(contour, reach, [](auto near) { return std::ranges::min(near); });
}

inline Contour sumAround(const Contour& contour, std::size_t reach) {
  return foldedAround(contour, reach, [](auto near) { return std::reduce(near.begin(), near.end()); });
}

inline Contour meanAround(const Contour& contour, std::size_t reach) {
  Contour mean = sumAround(contour, reach);
  for (double& value : mean) value /= static_cast<double>(2 * reach + 1);
  return mean;
}

/// Fills the dips that are no longer than twice `reach`.
inline Contour bridged(const Contour& contour, std::size_t reach) {
  return lowestAround(highestAround(contour, reach), reach);
}

}  // namespace bandpress
