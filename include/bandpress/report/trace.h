#pragma once

#include <cstdint>
#include <vector>

#include "bandpress/core/buffer.h"
#include "bandpress/core/units.h"
#include "bandpress/dsp/rows.h"

namespace bandpress {

/// A signal reduced to its least and most in each column of a plot, so that no transient vanishes.
class Trace {
 public:
  /// As many as a page has use for.
  static constexpr std::size_t kMostColumns = 2400;

  /// If more frames come than expected, neighbouring columns are joined.
  Trace(FrameCount expectedFrames, std::size_t mostColumns);
  /// All rows share the columns.
  void add(ConstBlock block);
  /// Samples from the frame `first` on, which are `step` frames apart: no more than a column has.
  void add(ConstRow samples, std::size_t first, std::size_t step);

  [[nodiscard]] const std::vector<Extent>& columns() const { return columns_; }
  [[nodiscard]] std::size_t framesPerColumn() const { return framesPerColumn_; }

 private:
  void joinPairs();

  std::size_t mostColumns_;
  std::size_t framesPerColumn_;
  std::size_t frames_ = 0;
  std::vector<Extent> columns_;
};

/// Counts linear levels, in bins of at most 0.07 dB.
class LevelHistogram {
 public:
  LevelHistogram();
  void add(ConstBlock levels);
  /// Counts only one sample in `stride`, from this one on.
  void add(ConstRow levels, std::size_t first, std::size_t stride);

  /// The level below which this share of the time is spent; kSilence if that is below -200 dB.
  [[nodiscard]] Decibels percentile(double share) const;
  [[nodiscard]] double shareAbove(Decibels level) const;
  /// The share that is above `low`, but not above `high`.
  [[nodiscard]] double shareBetween(Decibels low, Decibels high) const;

 private:
  std::vector<std::uint64_t> counts_;
  std::uint64_t total_ = 0;
};

}  // namespace bandpress
