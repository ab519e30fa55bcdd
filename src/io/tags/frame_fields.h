#pragma once

// Places in the audio as a file states them, which may be any number in a damaged one.

#include "bandpress/core/units.h"
#include "io/system/bytes.h"

namespace bandpress {

/// No sum of two such places overflows.
constexpr double kMostFrames = 0x1p52;

/// The nearest frame, up to kMostFrames.
FrameCount frameAt(Seconds time, Hertz rate);

/// A field of a chunk that counts frames, up to kMostFrames.
FrameCount framesAt(std::string_view bytes, std::size_t at, std::size_t width, ByteOrder order);
/// The field must lie within the bytes. A number that is too large for it becomes its largest.
void setFramesAt(std::string& bytes, std::size_t at, std::size_t width, ByteOrder order, FrameCount frames);

}  // namespace bandpress
