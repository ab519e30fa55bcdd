#pragma once

// Slow control signals, with a value for each step of a stretch, and the filters that shape them.

#include <algorithm>
#include <vector>

namespace bandpress {

using StepValues = std::vector<double>;

/// A soft threshold: 0 up to `from`, 1 from `to` on, and a straight line between.
struct Rise {
  double from;
  double to;
  [[nodiscard]] double operator()(double x) const { return std::clamp((x - from) / (to - from), 0.0, 1.0); }
};

/// What a function makes of the values of each step.
template <class Function, class... Others>
StepValues each(const Function& function, const StepValues& values, const Others&... others) {
  StepValues results(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) results[i] = function(values[i], others[i]...);
  return results;
}

/// A level for digital silence, below any that audio has.
constexpr double kNoLevel = -400.0;
/// In dB.
double levelOfPower(double power);

// Each of these takes a value's neighbours within `reach`, as far as there are any, at a cost that no reach changes.
StepValues highestAround(const StepValues& values, std::size_t reach);
StepValues lowestAround(const StepValues& values, std::size_t reach);
StepValues sumAround(const StepValues& values, std::size_t reach);
StepValues meanAround(const StepValues& values, std::size_t reach);
/// With weights. They count as at least `least` steps, so that a few of them tell little.
StepValues meanAround(const StepValues& values, const StepValues& weights, std::size_t reach, double least);

/// Fills the dips that are no longer than twice `reach`.
StepValues bridged(const StepValues& values, std::size_t reach);
/// Takes off the peaks that are no longer than twice `reach`, and leaves each edge of a longer one in its place: the
/// highest value that a whole window around each step stays above.
StepValues opened(const StepValues& values, std::size_t reach);

}  // namespace bandpress
