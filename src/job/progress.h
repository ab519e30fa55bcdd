#pragma once

#include "bandpress/job/process_file.h"

namespace bandpress {

/// A run's progress as shares of all its work. `advance` may be empty.
std::function<void(int, FrameCount)> progressInShares(int passes, FrameCount frames, Advance advance);

}  // namespace bandpress
