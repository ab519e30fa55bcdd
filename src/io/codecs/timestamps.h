// Where the frames that ffmpeg decodes belong in time. It hands them over end to end, whatever gaps lie between them.
#pragma once

#include <vector>

#include "io/system/bytes.h"

namespace bandpress {

/// Silence, and then a stretch of the decoded audio.
struct TimedPiece {
  FrameCount silence = 0;
  FrameCount first = 0;
  FrameCount frames = 0;
};

struct Timing {
  Seconds start{};                               ///< of the first frame, after the start of the file
  std::vector<TimedPiece> pieces{TimedPiece{}};  ///< the last reaches to the end, whatever its `frames`
  FrameCount filled = 0;
  FrameCount dropped = 0;
  std::uint64_t codedBytes = 0;
};

struct TimingRules {
  Hertz rate;
  bool fills;  ///< gaps with silence
  bool drops;  ///< audio for which there is no time
};

/// `listing` is in FFmpeg's format framecrc, with the decoded frames as its first stream and the coded ones as its
/// second.
Timing readTiming(const Bytes& listing, const TimingRules& rules);

}  // namespace bandpress
