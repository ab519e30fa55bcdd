#pragma once

#include <algorithm>
#include <vector>

#include "bandpress/core/relay.h"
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

/// The whole control path, key in and gain out, for as many cells as a vector has lanes.
class Strip {
 public:
  Strip(const std::vector<Cell>& cells, Hertz rate);

  void process(ConstBlock bands, const ControlSignals& out, LiveFrames live, const Guides& guides = {});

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
