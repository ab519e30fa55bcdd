#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "bandpress/core/relay.h"
#include "bandpress/core/stream.h"
#include "bandpress/dynamics/strip.h"
#include "bandpress/engine/run.h"

namespace bandpress {

/// Longer than any recording.
constexpr FrameCount kEndless = FrameCount{1} << 50U;

/// The part of a block that lies in a stretch. The block starts at `position`.
LiveFrames framesOf(Stretch stretch, FrameCount position, std::size_t frames);

/// One block on its way through the stages.
struct Parcel {
  const Turn& turn;
  Block audio;
  Block peaks;  ///< one row that a stage fills for a limiter. It lies apart from the audio, and no route carries it
  Block key;
  LiveFrames live{};   ///< in the output of the stage that has the parcel
  LiveFrames shown{};  ///< those of them that observers and the figures of gain may see
};

/// The audio, the peaks or the key.
using ParcelPart = Block Parcel::*;

class Stage : public Pinned {
 public:
  [[nodiscard]] virtual std::size_t latency() const { return 0; }
  /// Works in place. Several workers are here at once, so all state stands behind turnstiles.
  virtual void process(const Parcel& parcel) = 0;
};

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
