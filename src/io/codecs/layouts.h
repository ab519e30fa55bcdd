// The channel layout that a file other than WAV states.
#pragma once

#include "bandpress/core/stream.h"

#include "io/system/bytes.h"

namespace bandpress {

/// Of FLAC, Ogg, AIFF and CAF, with the channels in the file's own order. No labels for any other type.
ChannelLayout readLayout(const Bytes& file, std::size_t channels);

}  // namespace bandpress
