#pragma once

// A course of any length is judged chunk by chunk, so that filters can look both ways in bounded memory.

#include "dsp/course.h"
#include "talk/steps/step_values.h"

namespace bandpress {

/// In steps.
struct SweepSize {
  std::size_t chunk;
  std::size_t margin;  ///< the furthest that anything is looked at, on either side of a chunk
};

/// A chunk of a course with its margins, as far as the recording has them.
class Passage {
 public:
  Passage(const CourseReader& own, const CourseReader* other, CourseGrid grid, std::size_t size, std::size_t first,
          std::size_t end)
      : own_{own}, other_{other}, grid_{grid}, size_{size}, first_{first}, end_{end} {}

  [[nodiscard]] StepValues row(std::size_t row) const { return valuesOf(own_, row); }
  /// A row of the other course, at the steps of this one.
  [[nodiscard]] StepValues beside(std::size_t row) const { return valuesOf(*other_, row); }

  /// Where the chunk lies in those values.
  [[nodiscard]] std::size_t first() const { return first_; }
  [[nodiscard]] std::size_t end() const { return end_; }
  [[nodiscard]] std::size_t chunk() const { return end_ - first_; }
  [[nodiscard]] FrameCount frameOf(std::size_t step) const { return grid_.frameOf(static_cast<FrameCount>(step)); }
  /// Copies the chunk's part of some values, and adds it up.
  void keep(const StepValues& values, Row chunk) const;
  [[nodiscard]] double sumOf(const StepValues& values) const;

 private:
  [[nodiscard]] StepValues valuesOf(const CourseReader& reader, std::size_t row) const;

  const CourseReader& own_;
  const CourseReader* other_;
  CourseGrid grid_;
  std::size_t size_, first_, end_;
};

/// Shows each chunk in turn. `other` may be null.
void sweep(const Course& course, const Course* other, SweepSize size, const std::function<void(const Passage&)>& judge);

}  // namespace bandpress
