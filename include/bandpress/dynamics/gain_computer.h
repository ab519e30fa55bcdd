#pragma once

#include <optional>
#include <vector>

#include "bandpress/dsp/lanes.h"
#include "bandpress/dsp/sliding_window.h"
#include "bandpress/dynamics/cell.h"

namespace bandpress {

/// For cells whose reference moves: a row for each cell, or none.
struct Guides {
  ConstBlock scales{};  ///< multiply the level on its way into the curve
  ConstBlock bounds{};  ///< the most that the curve's gain may be, either way, in dB
};

/// From the levels of some cells to their linear gains before make-up: curve, ballistics and smoother.
class GainComputer {
 public:
  GainComputer(const std::vector<Cell>& cells, Hertz rate);

  /// `control` has a row for each cell, which comes as a level and leaves as a gain. Unless they are empty, `level`
  /// and `target` get the level that enters the curve and the linear gain that leaves it.
  void compute(Block control, Block level, Block target, const Guides& guides = {});

 private:
  struct Path {
    GainCurve curve;
    std::optional<SlidingWindow> movingAverage{};
  };

  void addLoop(const Dynamics& dynamics, const GainCurve& curve, const Follower& ballistics, Hertz rate);

  std::vector<Path> paths_;
  std::vector<std::size_t> squaredCells_;
  Lanes loops_, levelBallistics_, latches_, decibelBallistics_, linearBallistics_, smoothers_;
};

}  // namespace bandpress
