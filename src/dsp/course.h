#pragma once

// Slow signals that span a whole recording. They lie in a spool, so memory does not grow with its length.

#include <functional>
#include <memory>
#include <vector>

#include "bandpress/core/stream.h"

namespace bandpress {

using SpoolMaker = std::function<std::unique_ptr<Spool>(std::size_t rows)>;

/// Value n of a course belongs to frame `first + n x step` of the recording.
struct CourseGrid {
  FrameCount first = 0;
  std::size_t step = 1;

  [[nodiscard]] FrameCount frameOf(FrameCount index) const { return first + index * static_cast<FrameCount>(step); }
  /// Of the last value at or before the frame.
  [[nodiscard]] FrameCount indexOf(FrameCount frame) const;
};

class Course {
 public:
  Course(std::size_t rows, CourseGrid grid, const SpoolMaker& spools);

  /// The next value of each row. It can be read after the next append() or flush().
  void add(ConstRow column);
  void append(ConstBlock columns);
  void flush();

  [[nodiscard]] std::size_t rows() const { return waiting_.block().rows(); }
  [[nodiscard]] const CourseGrid& grid() const { return grid_; }
  [[nodiscard]] FrameCount count() const { return count_; }

 private:
  friend class CourseReader;

  CourseGrid grid_;
  std::unique_ptr<Spool> spool_;
  FrameCount count_ = 0;
  Buffer waiting_;
  std::size_t waitingCount_ = 0;
};

/// A window on a course, which only moves forward. Between its values a row is a straight line, and beyond its ends
/// it stays as it is there. An empty course is 0.
class CourseReader {
 public:
  /// The course must outlive it. No window is longer than `mostFrames`.
  CourseReader(const Course& course, std::size_t mostFrames);

  /// Moves the window to these frames of the recording.
  void cover(FrameCount first, std::size_t frames);

  /// Some of a row's own values, from the one at this frame on.
  [[nodiscard]] ConstRow values(std::size_t row, FrameCount frame, std::size_t count) const {
    return window_[row].subspan(static_cast<std::size_t>(course_.grid().indexOf(frame) - first_), count);
  }
  [[nodiscard]] double at(std::size_t row, FrameCount frame) const;
  /// The row, times a factor, at every `stride`th frame from `first` on. Needs kVectorFrames of room after `out`.
  void draw(std::size_t row, FrameCount first, std::size_t stride, Row out, float factor = 1.0F) const;

 private:
  [[nodiscard]] float value(std::size_t row, FrameCount index) const;

  const Course& course_;
  std::unique_ptr<Source> source_;
  Buffer window_;
  FrameCount first_ = 0;  ///< the index of the window's first value
  std::size_t held_ = 0;
};

}  // namespace bandpress
