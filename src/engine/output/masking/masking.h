#pragma once

// The masking limiter, up to the symmetric one that ends it:
//
//     audio - slow gain - an error that the music hides - ...

#include "engine/render.h"

namespace bandpress {

/// Takes the peaks down to about `level`, and writes the gain that this amounts to, as one row, to `gauge`. `origin`
/// is where the audio begins in the whole recording, on whose grid the windows lie.
void maskPeaks(const Recording& audio, Decibels level, FrameCount origin, std::size_t workers, Sink& sink, Sink& gauge);

/// Stages that give audio about as loud as maskPeaks() does, in a small part of its time. It is not for listening.
Stages sketchOfMasking(Decibels level, const Format& format, const Pace& pace);

}  // namespace bandpress
