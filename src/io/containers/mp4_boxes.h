// What FFmpeg 5 does not read of an MP4 file.
#pragma once

#include "io/system/bytes.h"

namespace bandpress {

/// Whether the track with this index has the SA3D box by which 360-degree video marks Ambisonics.
bool isAmbisonicTrack(const Bytes& file, std::size_t track);

}  // namespace bandpress
