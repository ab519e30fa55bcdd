#pragma once

// Slow control signals, with a value for each step of a stretch, and the filters that shape them.

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace bandpress {

using StepValues = std::vector<double>;

/// A soft threshold: 0 up to `from`, 1 from `to` on, and a straight line between.
struct Rise {
  double from;
  double to;
  [[nodiscard]] double operator()(double x) const { return std::clamp((x - from) / (to - from), 0.0, 1.0); }
};

/// Folds each value's neighbours within `reach`, as far as there are any.
template <class Folder>
StepValues foldedAround(const StepValues& values, std::size_t reach, const Folder& fold) {
  StepValues folded(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t first = i - std::min(i, reach);
    folded[i] = fold(std::span{values}.subspan(first, std::min(values.size(), i + reach + 1) - first));
  }
  return folded;
}

inline StepValues highestAround(const StepValues& values, std::size_t reach) {
  return foldedAround(values, reach, [](auto near) { return std::ranges::max(near); });
}

inline StepValues lowestAround(const StepValues& values, std::size_t reach) {
  return foldedAround(values, reach, [](auto near) { return std::ranges::min(near); });
}

inline StepValues sumAround(const StepValues& values, std::size_t reach) {
  return foldedAround(values, reach, [](auto near) { return std::reduce(near.begin(), near.end()); });
}

inline StepValues meanAround(const StepValues& values, std::size_t reach) {
  StepValues mean = sumAround(values, reach);
  for (double& value : mean) value /= static_cast<double>(2 * reach + 1);
  return mean;
}

/// Fills the dips that are no longer than twice `reach`.
inline StepValues bridged(const StepValues& values, std::size_t reach) {
  return lowestAround(highestAround(values, reach), reach);
}

}  // namespace bandpress
