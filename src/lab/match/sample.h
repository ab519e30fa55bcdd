// A bounded sample of a recording, so that the trials of a match take no longer for a long one.
#pragma once

#include "bandpress/core/stream.h"

namespace bandpress {

/// Pieces from all along a recording of about this many frames, 50 s in all, kept in a temporary file.
/// Nothing if the recording is hardly longer than that.
std::optional<Recording> sampleOf(const Recording& recording, FrameCount frames);

}  // namespace bandpress
