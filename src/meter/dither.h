#pragma once

// Tells dithered silence from quiet audio.

#include "bandpress/core/stream.h"

namespace bandpress {

/// Whether a recording holds nothing but the last few steps of an encoding: plain or shaped dither, or digital
/// silence, with any offset. `step` is that of its file, or 0; a copy of a coarser encoding is known by its samples.
/// Reading stops at the first thing that is more.
bool holdsOnlyDither(const Recording& recording, double step);

}  // namespace bandpress
