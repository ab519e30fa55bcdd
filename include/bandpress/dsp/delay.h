#pragma once

#include <algorithm>

#include "bandpress/dsp/rows.h"

namespace bandpress {

/// Delays rows in place by a whole number of frames.
class Delay {
 public:
  Delay(std::size_t rows, std::size_t frames) : ring_{frames == 0 ? 0 : rows, frames} {}

  void process(Block block) {
    const std::size_t length = ring_.block().frames();
    for (std::size_t done = 0; length > 0 && done < block.frames();) {
      const std::size_t count = std::min(block.frames() - done, length - position_);
      for (std::size_t row = 0; row < block.rows(); ++row)
        swapRows(block[row].subspan(done, count), ring_[row].subspan(position_, count));
      done += count;
      position_ = (position_ + count) % length;
    }
  }

 private:
  Buffer ring_;
  std::size_t position_ = 0;
};

}  // namespace bandpress
