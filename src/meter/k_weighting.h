#pragma once

// The frequency weighting of ITU-R BS.1770, at any rate.

#include "dsp/filters/filtered_energy.h"

namespace bandpress {

/// A shelf for the head, then a high-pass. At 48 kHz they are the standard's own.
FilteredEnergy::Cascade kWeighting(Hertz rate);

/// The loudness of a K-weighted mean square, summed over channels with their weights.
inline Decibels loudnessOfPower(double meanSquare) { return powerToDecibels(meanSquare) - Decibels{0.691}; }

}  // namespace bandpress
