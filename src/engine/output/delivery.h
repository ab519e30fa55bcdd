#pragma once

// All that follows the processors: the side-chain's sum, the gain, a change of rate, the loudness target and the
// limiter, with the passes that they need.

#include "bandpress/engine/run.h"

#include "engine/render.h"

namespace bandpress {

/// The run whose audio is to be delivered.
struct Consignment {
  const Plan& plan;
  const Recording& input;  ///< as its file holds it
  const RunOptions& options;
  Pace pace;
  int firstPass = 0;  ///< the number by which progress is told of the pass through the processors
  /// Puts the processors in front of `stages`, and renders all into the sink. It is called once,
  /// and fills the outcome's `frames`, `inputPeak`, `bandGains` and `levellerGains`.
  std::function<void(Stages& stages, Sink& sink)> render;
  FrameCount origin = 0;  ///< where the input begins in the whole recording
};

/// Writes the finished audio to `output`, and what was decided and measured on the way to `outcome`.
void deliver(const Consignment& consignment, Sink& output, Outcome& outcome, Warnings& warnings);

}  // namespace bandpress
