#include "talk/steps/step_values.h"

#include <cmath>
#include <functional>

#include "bandpress/core/units.h"

namespace bandpress {

namespace {

/// Van Herk's method: each window is the end of one piece of its own length, and the start of the next. Nothing is
/// subtracted, so a sum stays exact beside values that are far larger.
template <class Join>
StepValues foldedAround(const StepValues& values, std::size_t reach, double neutral, const Join& join) {
  const std::size_t width = 2 * reach + 1;
  StepValues starts((values.size() / width + 2) * width, neutral);
  std::ranges::copy(values, starts.begin() + static_cast<std::ptrdiff_t>(reach));
  StepValues ends = starts;
  for (std::size_t piece = 0; piece < starts.size(); piece += width) {
    for (std::size_t i = 1; i < width; ++i) {
      starts[piece + i] = join(starts[piece + i - 1], starts[piece + i]);
      ends[piece + width - 1 - i] = join(ends[piece + width - 1 - i], ends[piece + width - i]);
    }
    starts[piece + width - 1] = neutral;  // a window that ends here is all in `ends`
  }
  for (std::size_t i = 0; i < values.size(); ++i) ends[i] = join(ends[i], starts[i + width - 1]);
  ends.resize(values.size());
  return ends;
}

}  // namespace

double levelOfPower(double power) { return power > 0.0 ? std::max(kNoLevel, powerToDecibels(power).value) : kNoLevel; }

StepValues highestAround(const StepValues& values, std::size_t reach) {
  return foldedAround(values, reach, -HUGE_VAL, [](double a, double b) { return std::max(a, b); });
}

StepValues lowestAround(const StepValues& values, std::size_t reach) {
  return foldedAround(values, reach, HUGE_VAL, [](double a, double b) { return std::min(a, b); });
}

StepValues sumAround(const StepValues& values, std::size_t reach) {
  return foldedAround(values, reach, 0.0, std::plus{});
}

StepValues meanAround(const StepValues& values, std::size_t reach) {
  StepValues mean = sumAround(values, reach);
  for (std::size_t i = 0; i < mean.size(); ++i)
    mean[i] /= static_cast<double>(std::min(i, reach) + 1 + std::min(mean.size() - 1 - i, reach));
  return mean;
}

StepValues meanAround(const StepValues& values, const StepValues& weights, std::size_t reach, double least) {
  return each([&](double sum, double weight) { return sum / std::max(weight, least); },
              sumAround(each(std::multiplies{}, values, weights), reach), sumAround(weights, reach));
}

StepValues bridged(const StepValues& values, std::size_t reach) {
  return lowestAround(highestAround(values, reach), reach);
}

StepValues opened(const StepValues& values, std::size_t reach) {
  StepValues lowest = lowestAround(values, reach);
  // A window that hung over an end could lie wholly in a first or last word.
  const std::size_t edge = std::min(reach, values.size() / 2);
  for (std::size_t i = 0; i < edge; ++i) {
    lowest[i] = lowest[edge];
    lowest[values.size() - 1 - i] = lowest[values.size() - 1 - edge];
  }
  return highestAround(lowest, reach);
}

}  // namespace bandpress
