// What a plan works out for each band. docs/designs.md states the rules.
#pragma once

#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/engine/settings.h"

namespace bandpress {

/// For each band the frames from one of its samples to the next, a power of two. Empty if the processor runs at the
/// full rate. Thresholds, references and make-up play no part, so a learned preset runs as the run it came from.
std::vector<std::size_t> bandSteps(const ProcessorSettings& settings, Hertz rate);
/// For a processor that has those, the longer steps that still tell each band's energy before and after its gain.
std::vector<std::size_t> weighingSteps(const ProcessorSettings& settings, Hertz rate);

/// Gives each band whose times follow ANSI S3.22 the time constants that make it measure so. Warns of times that a
/// band cannot reach.
void resolveAnsiTimes(ProcessorSettings& processor, Hertz rate, Warnings& warnings);

}  // namespace bandpress
