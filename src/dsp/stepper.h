#pragma once

// Turns blocks of any size into steps of one size, on a grid that is fixed to the whole recording.

#include <algorithm>

#include "bandpress/core/stream.h"

namespace bandpress {

/// The remainder that is never negative.
inline std::size_t placeInCycle(FrameCount position, std::size_t length) {
  const auto cycle = static_cast<FrameCount>(length);
  return static_cast<std::size_t>((position % cycle + cycle) % cycle);
}

class Stepper {
 public:
  /// `origin` is the position of the first frame that it gets; silence fills that step up to there.
  Stepper(std::size_t rows, std::size_t stepFrames, FrameCount origin = 0, std::size_t answerRows = 0)
      : step_{rows, stepFrames},
        answer_{answerRows, stepFrames},
        filled_{placeInCycle(origin, stepFrames)},
        index_{(origin - static_cast<FrameCount>(filled_)) / static_cast<FrameCount>(stepFrames)} {}

  /// Calls `onStep(index, step, answer)` for each step that `in` completes. What that call leaves in `answer` goes
  /// to `out` during the step after it.
  template <class OnStep>
  void feed(ConstBlock in, Block out, const OnStep& onStep) {
    expectRows(in, step_.block().rows());
    for (std::size_t done = 0; done < in.frames();) {
      const std::size_t count = std::min(in.frames() - done, frames() - filled_);
      copy(in.frames(done, count), step_.block().frames(filled_, count));
      if (out.rows() > 0) copy(answer_.block().frames(filled_, count), out.frames(done, count));
      done += count;
      filled_ = (filled_ + count) % frames();
      if (filled_ == 0) onStep(index_++, step_.block(), answer_.block());
    }
  }

  [[nodiscard]] std::size_t frames() const { return step_.block().frames(); }

 private:
  Buffer step_;
  Buffer answer_;
  std::size_t filled_;
  FrameCount index_;
};

}  // namespace bandpress
