#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bandpress/core/relay.h"
#include "bandpress/dynamics/gain_computer.h"

#include "dsp/course.h"

namespace bandpress {

/// The floors of one processor's cells through the whole recording.
struct ChangingFloors {
  /// Rows of the course, as in PostFloors.
  struct Rows {
    std::size_t inverse, lift, bound;
  };
  struct CellFloor {
    float typical = 0.0F;        ///< linear; it is in the cell's reference
    std::optional<Rows> rows{};  ///< none where the floor stays there
  };

  std::optional<Course> course;  ///< there if any cell has rows
  std::vector<CellFloor> cells;
};

/// Reads those floors for one worker, at the frames that it works on.
class FloorGuide {
 public:
  /// No tile is longer than `tileFrames`, and none has more cells than a vector has lanes.
  FloorGuide(const ChangingFloors& floors, std::size_t blockFrames, std::size_t tileFrames);

  /// Moves on to these frames of the recording.
  void cover(FrameCount first, std::size_t frames);

  /// For `count` samples of these cells, which are `stride` frames apart. Valid until the next call.
  Guides guide(std::span<const std::size_t> cells, FrameCount first, std::size_t stride, std::size_t count);
  /// For samples of a cell's level: its linear floor, which needs kVectorFrames of room after it, and the level as it
  /// would be over the typical floor. `steadied` may be `level`.
  void steady(std::size_t cell, FrameCount first, std::size_t stride, ConstRow level, Row floor, Row steadied);

 private:
  const ChangingFloors& floors_;
  std::optional<CourseReader> reader_;
  Buffer scales_, bounds_;
};

/// One for each worker, which covers a block and `slack` frames more. None unless some floor changes.
std::vector<FloorGuide> floorGuides(const ChangingFloors* floors, const Pace& pace, std::size_t slack,
                                    std::size_t tileFrames);

}  // namespace bandpress
