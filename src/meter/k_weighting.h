#pragma once

// The frequency weighting of ITU-R BS.1770, at any rate.

#include "dsp/filtered_energy.h"

namespace bandpress {

/// A shelf for the head, then a high-pass. At 48 kHz they are the standard's own.
FilteredEnergy::Cascade kWeighting(Hertz rate);

/// The loudness of a K-weighted mean square, summed over channels with their weights.
inline Decibels loudnessOfPower(double meanSquare) { return {10.0 * std::log10(meanSquare) - 0.691}; }

}  // namespace bandpress
