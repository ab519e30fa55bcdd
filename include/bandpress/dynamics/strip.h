#pragma once

#include <algorithm>
#include <vector>

#include "bandpress/dynamics/detector.h"
#include "bandpress/dynamics/gain_computer.h"

namespace bandpress {

/// Blocks with a row for each cell. `level` and `target` are empty unless somebody watches them.
struct ControlSignals {
  Block level;
  Block target;
  Block gain;

  [[nodiscard]] ControlSignals cells(std::size_t first, std::size_t count) const {
    const auto part = [&](Block block) { return block.rows() == 0 ? block : block.rows(first, count); };
    return {part(level), part(target), part(gain)};
  }
};

/// The frames of a block that belong to the recording, not to the lead-in or the tail of the filters.
struct LiveFrames {
  std::size_t first = 0;
  std::size_t count = 0;

  /// Those in a part of the block, counted from the start of that part.
  [[nodiscard]] LiveFrames within(std::size_t at, std::size_t frames) const {
    const std::size_t start = std::clamp(first, at, at + frames);
    return {start - at, std::clamp(first + count, at, at + frames) - start};
  }
};

/// The whole control path, key in and gain out, for as many cells as a vector has lanes.
class Strip {
 public:
  Strip(const std::vector<Cell>& cells, Hertz rate);

  void process(ConstBlock bands, const ControlSignals& out, LiveFrames live);

  /// The linear gain of a cell so far, before make-up and mix.
  [[nodiscard]] const Extent& gainExtent(std::size_t cell) const { return outlets_[cell].extent; }

 private:
  struct Outlet {
    float wet;
    float dry;
    Extent extent{};
  };

  Detector detector_;
  GainComputer computer_;
  std::vector<Outlet> outlets_;
  Buffer tile_;
};

}  // namespace bandpress
