#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "bandpress/core/relay.h"
#include "bandpress/core/stream.h"
#include "bandpress/dynamics/strip.h"
#include "bandpress/engine/run.h"

#include "core/stage.h"

namespace bandpress {

/// Longer than any recording.
constexpr FrameCount kEndless = FrameCount{1} << 50U;

/// The part of a block that lies in a stretch. The block starts at `position`.
LiveFrames framesOf(Stretch stretch, FrameCount position, std::size_t frames);

using Stages = std::vector<std::unique_ptr<Stage>>;

struct Route {
  Source& input;
  Source* key;
  Sink& output;
  std::size_t channels;
  std::size_t keyChannels;

  Stretch shown{0, kEndless};
};

/// Streams the input through the stages and returns its length. This is the one place that compensates delay:
/// every stage, and the output, sees the recording aligned and with silence around it.
FrameCount render(const Route& route, const std::vector<std::unique_ptr<Stage>>& stages, const Pace& pace);

}  // namespace bandpress
