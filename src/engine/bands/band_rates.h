// The rule behind filterbank.band_rate, which docs/designs.md states.
#pragma once

#include <vector>

#include "bandpress/engine/settings.h"

namespace bandpress {

/// For each band the frames from one of its samples to the next, a power of two. Empty if the processor runs at the
/// full rate. Thresholds, references and make-up play no part, so a learned preset runs as the run it came from.
std::vector<std::size_t> bandSteps(const ProcessorSettings& settings, Hertz rate);

}  // namespace bandpress
