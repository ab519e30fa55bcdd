#pragma once

// The limiter's slow twin: the equations of docs/loudness.md in double precision, on whole signals.

#include "bandpress/engine/settings.h"

#include "support/signals.h"

namespace bandpress::twin {

/// The true peak around each frame, over all channels. The audio needs 1024 frames of silence at both ends.
test::Signal truePeaks(const Channels& audio);

/// Limits to the settings' ceiling, for an output without rounding.
Channels limit(const OutputSettings& output, const Channels& audio, Hertz rate);

}  // namespace bandpress::twin
