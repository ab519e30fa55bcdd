#include "dsp/course.h"

#include <algorithm>
#include <utility>

#include "bandpress/core/error.h"

#include "dsp/rows/lines.h"
#include "dsp/stepper.h"

namespace bandpress {

namespace {

/// Spools are written and read in pieces of at least this many values.
constexpr std::size_t kCoursePiece = 128;

}  // namespace

FrameCount CourseGrid::indexOf(FrameCount frame) const {
  return (frame - first - static_cast<FrameCount>(placeInCycle(frame - first, step))) / static_cast<FrameCount>(step);
}

Course::Course(std::size_t rows, CourseGrid grid, const SpoolMaker& spools)
    : grid_{grid}, spool_{spools(rows)}, waiting_{rows, kCoursePiece} {}

void Course::add(ConstRow column) {
  for (std::size_t row = 0; row < rows(); ++row) waiting_[row][waitingCount_] = column[row];
  if (++waitingCount_ == kCoursePiece) flush();
}

void Course::append(ConstBlock columns) {
  if (waitingCount_ > 0) flush();
  spool_->write(columns);
  count_ += static_cast<FrameCount>(columns.frames());
}

void Course::flush() { append(waiting_.block().frames(0, std::exchange(waitingCount_, 0))); }

CourseReader::CourseReader(const Course& course, std::size_t mostFrames)
    : course_{course},
      source_{course.spool_->replay()},
      window_{course.rows(), mostFrames / course.grid().step + kCoursePiece} {}

void CourseReader::cover(FrameCount first, std::size_t frames) {
  if (course_.count() == 0) return;
  const auto within = [&](FrameCount index) { return std::clamp<FrameCount>(index, 0, course_.count() - 1); };
  const FrameCount from = within(course_.grid().indexOf(first));
  const FrameCount last = within(course_.grid().indexOf(first + static_cast<FrameCount>(frames)) + 1);
  const Block window = window_.block();
  while (first_ + static_cast<FrameCount>(held_) <= last) {
    const std::size_t dropped = std::min(held_, static_cast<std::size_t>(from - first_));
    for (std::size_t row = 0; row < window.rows(); ++row)
      std::shift_left(window[row].data(), window[row].data() + held_, static_cast<std::ptrdiff_t>(dropped));
    first_ += static_cast<FrameCount>(dropped);
    held_ -= dropped;
    const std::size_t count = source_->read(window.frames(held_, window.frames() - held_));
    if (count == 0) throw Error{"a course is shorter than it was written, or its window too short"};
    held_ += count;
  }
}

float CourseReader::value(std::size_t row, FrameCount index) const {
  return window_[row][static_cast<std::size_t>(std::max<FrameCount>(0, std::min(index, course_.count() - 1) - first_))];
}

double CourseReader::at(std::size_t row, FrameCount frame) const {
  const CourseGrid& grid = course_.grid();
  const FrameCount index = grid.indexOf(frame);
  const double share = static_cast<double>(frame - grid.frameOf(index)) / static_cast<double>(grid.step);
  return share > 0.0 ? std::lerp(double{value(row, index)}, double{value(row, index + 1)}, share) : value(row, index);
}

void CourseReader::draw(std::size_t row, FrameCount first, std::size_t stride, Row out, float factor) const {
  const CourseGrid& grid = course_.grid();
  FrameCount index = grid.indexOf(first);
  auto place = static_cast<std::size_t>(first - grid.frameOf(index));
  for (std::size_t done = 0; done < out.size(); ++index, place -= grid.step) {
    if (place >= grid.step) continue;
    const std::size_t count = std::min(out.size() - done, (grid.step - place - 1) / stride + 1);
    const float height = factor * value(row, index);
    const float rise = (factor * value(row, index + 1) - height) / static_cast<float>(grid.step);
    drawLine({height, rise, static_cast<float>(place), static_cast<float>(stride)}, &out[done], count);
    done += count;
    place += count * stride;
  }
}

}  // namespace bandpress
