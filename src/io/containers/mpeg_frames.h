// Finds the frames of MPEG audio, and reads their headers.
#pragma once

#include <optional>
#include <span>

#include "bandpress/core/units.h"

#include "io/system/bytes.h"

namespace bandpress {

/// Where an unbroken run of frames starts, at `from` or soon after it.
std::optional<std::uint64_t> findMpegRun(const Bytes& file, std::uint64_t from);

struct MpegAudio {
  ByteRange frames;
  std::uint64_t skippedBytes = 0;  ///< before the first frame, and neither a tag nor padding
};

/// Nothing for another type of file.
std::optional<MpegAudio> findMpegAudio(const Bytes& file);

struct MpegBitrate {
  double mean = 0.0;  ///< in kbit/s; 0 for a free-format stream
  bool constant = false;
};

/// Of the frames up to the first gap.
MpegBitrate measureMpegBitrate(const Bytes& file, ByteRange frames);

/// The bitrates in kbit/s that an MP3 frame can have at a sample rate, rising.
std::span<const int> mp3Bitrates(Hertz rate);

}  // namespace bandpress
