#include "talk/steps/sweep.h"

#include <numeric>
#include <optional>

namespace bandpress {

StepValues Passage::valuesOf(const CourseReader& reader, std::size_t row) const {
  StepValues values(size_);
  if (&reader == &own_)
    std::ranges::copy(own_.values(row, frameOf(0), size_), values.begin());
  else
    for (std::size_t i = 0; i < size_; ++i) values[i] = reader.at(row, frameOf(i));
  return values;
}

void Passage::keep(const StepValues& values, Row chunk) const {
  for (std::size_t i = first_; i < end_; ++i) chunk[i - first_] = static_cast<float>(values[i]);
}

double Passage::sumOf(const StepValues& values) const {
  return std::accumulate(values.data() + first_, values.data() + end_, 0.0);
}

void sweep(const Course& course, const Course* other, SweepSize size,
           const std::function<void(const Passage&)>& judge) {
  const CourseGrid& grid = course.grid();
  const auto count = static_cast<std::size_t>(course.count());
  const std::size_t mostFrames = std::min(count, size.chunk + 2 * size.margin) * grid.step;
  CourseReader own{course, mostFrames};
  std::optional<CourseReader> beside;
  if (other != nullptr) beside.emplace(*other, mostFrames);
  for (std::size_t first = 0; first < count; first += size.chunk) {
    const std::size_t from = first - std::min(first, size.margin);
    const std::size_t steps = std::min(count, first + size.chunk + size.margin) - from;
    const FrameCount start = grid.frameOf(static_cast<FrameCount>(from));
    own.cover(start, steps * grid.step);
    if (beside) beside->cover(start, steps * grid.step);
    judge({own,
           beside ? &*beside : nullptr,
           {start, grid.step},
           steps,
           first - from,
           std::min(count, first + size.chunk) - from});
  }
}

}  // namespace bandpress
