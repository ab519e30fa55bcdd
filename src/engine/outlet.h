#pragma once

// Where the audio of a pass goes.

#include "bandpress/engine/run.h"

namespace bandpress {

/// Passes each block on, and notes the peak and the progress.
class Outlet final : public Sink {
 public:
  /// `inputFramesEach` is the length of one of its frames in those of the input, in which progress is told.
  Outlet(Sink& sink, std::size_t rows, const RunOptions& options, int pass, double inputFramesEach = 1.0)
      : sink_{sink}, rows_{rows}, options_{options}, pass_{pass}, inputFramesEach_{inputFramesEach} {}

  void write(ConstBlock block) override;
  [[nodiscard]] Decibels peak() const { return toDecibels(peak_); }
  [[nodiscard]] FrameCount frames() const { return frames_; }

 private:
  Sink& sink_;
  std::size_t rows_;
  const RunOptions& options_;
  int pass_;
  double inputFramesEach_;
  FrameCount frames_ = 0;
  float peak_ = 0.0F;
};

/// Keeps audio for a later pass, where the options say.
std::unique_ptr<Spool> newSpool(const RunOptions& options, std::size_t rows);

}  // namespace bandpress
