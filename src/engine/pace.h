#pragma once

#include "bandpress/core/relay.h"
#include "bandpress/engine/run.h"

namespace bandpress {

/// Blocks small enough to stay in the second-level cache, and no more workers than modest memory allows. Throws Error
/// for a run that would pass kMaxWorkingBytes.
Pace choosePace(const Plan& plan, std::size_t channels, std::size_t keyChannels, const RunOptions& options);

}  // namespace bandpress
