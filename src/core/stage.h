#pragma once

#include "bandpress/core/relay.h"
#include "bandpress/core/stream.h"

namespace bandpress {

/// One block on its way through the stages.
struct Parcel {
  const Turn& turn;
  Block audio;
  Block peaks;  ///< one row that a stage fills for a limiter. It lies apart from the audio, and no route carries it
  Block key;
  LiveFrames live{};   ///< in the output of the stage that has the parcel
  LiveFrames shown{};  ///< those of them that observers and the figures of gain may see
  /// The same stretch from the parcel's first frame, and as far beyond it as the input is known.
  FrameCount shownFrom = 0;
  FrameCount shownTo = 0;

  /// Where its first frame lies, if that of the first parcel lay at `origin`.
  [[nodiscard]] FrameCount position(FrameCount origin) const {
    return origin + turn.index * static_cast<FrameCount>(audio.frames());
  }
};

/// The audio, the peaks or the key.
using ParcelPart = Block Parcel::*;

class Stage : public Pinned {
 public:
  [[nodiscard]] virtual std::size_t latency() const { return 0; }
  /// Works in place. Several workers are here at once, so all state stands behind turnstiles.
  virtual void process(const Parcel& parcel) = 0;
};

}  // namespace bandpress
