// The channel layout that a file other than WAV states.
#pragma once

#include "bandpress/core/stream.h"

#include "io/system/bytes.h"

namespace bandpress {

/// Of FLAC, Vorbis, AIFF and CAF, with the channels in the file's own order. No labels for any other type, and nothing
/// for a layout that is not known.
std::optional<ChannelLayout> readLayout(const Bytes& file, std::size_t channels);

}  // namespace bandpress
