#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "bandpress/dsp/delay.h"
#include "bandpress/dsp/lanes.h"
#include "bandpress/dsp/rows.h"
#include "bandpress/dsp/sliding_window.h"
#include "bandpress/dynamics/cell.h"

namespace bandpress {

/// From bands to the linked, linear level of each of some cells.
class Detector {
 public:
  Detector(const std::vector<Cell>& cells, Hertz rate);
  Detector(const std::vector<Cell>& cells, Hertz rate, std::size_t tileFrames);

  /// At most `tileFrames`, or else kTileFrames, at a time. `level` has a row for each cell.
  void measure(ConstBlock bands, Block level);
  /// The same in the caller's room, which has scratchRows() that are as long as the bands. It keeps nothing there.
  void measure(ConstBlock bands, Block level, Block scratch);
  [[nodiscard]] std::size_t scratchRows() const { return scratchRows_; }

 private:
  /// Rows of the bands, or of the scratch space.
  struct Signal {
    bool inScratch = false;
    std::vector<std::size_t> rows;
  };
  struct Folder {
    Signal from;
    Folding how;
    std::size_t to;
  };

  /// The power of an ear that hears several bands, without a row for their sum.
  struct Squarer {
    Ear ear;
    std::size_t to;
  };
  /// A cell's level counts less by as much as the level in a row of the scratch space exceeds `bar`.
  struct Contest {
    std::size_t cell;
    std::size_t row;
    float bar;
    std::optional<SlidingWindow> hold{};
  };

  std::size_t fold(std::vector<Folder>& stage, Signal from, Fold how);
  Signal listen(const DetectorSettings& settings, const Ear& ear, Hertz rate);
  Signal rectified(const DetectorSettings& settings, const Ear& ear, bool power, Hertz rate);
  Folder linkedLevel(const Cell& cell, const std::vector<Ear>& ears, const DetectorSettings& settings, Hertz rate);
  void addContest(const Cell& cell, Hertz rate);
  void addCell(const Cell& cell, Hertz rate);
  void square(ConstBlock bands, Block scratch);
  void run(const std::vector<Folder>& stage, ConstBlock bands, ConstBlock scratch, Block out);

  std::vector<Folder> sums_;
  Lanes keyFilters_;
  std::vector<Folder> rectifiers_;
  std::vector<Squarer> squarers_;
  Lanes windows_;
  std::vector<std::pair<std::size_t, SlidingWindow>> means_;
  std::vector<Folder> roots_;
  std::vector<Folder> links_;
  std::vector<Folder> rivalLinks_;
  std::vector<Contest> contests_;
  std::vector<Delay> delays_;
  std::vector<std::pair<std::size_t, SlidingWindow>> holds_;

  std::size_t scratchRows_ = 0;
  Buffer scratch_;
  std::vector<const float*> pointers_;
};

}  // namespace bandpress
