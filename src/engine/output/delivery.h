#pragma once

// All that follows the processors: the side-chain's sum, the gain, a change of rate, the loudness target and the
// limiter, with the passes that they need.

#include "bandpress/engine/run.h"

#include "engine/render.h"

namespace bandpress {

/// Passes the first rows of each block on, and notes their peak and the progress.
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

/// The run whose audio is to be delivered.
struct Consignment {
  const Plan& plan;
  const Recording& input;  ///< as its file holds it
  const RunOptions& options;
  Pace pace;
  int firstPass = 0;  ///< the number by which progress is told of the pass through the processors
  /// Puts the processors in front of `stages`, and renders all into the sink. `hasPeaks` is that of the Route. It is
  /// called once, and fills the outcome's `frames`, `inputPeak` and `bandGains`.
  std::function<void(Stages& stages, bool hasPeaks, Sink& sink)> render;
};

/// Writes the finished audio to `output`, and what was decided and measured on the way to `outcome`.
void deliver(const Consignment& consignment, Sink& output, Outcome& outcome, Warnings& warnings);

}  // namespace bandpress
