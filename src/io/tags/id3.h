#pragma once

#include "io/system/descriptor.h"
#include "io/wav/wav_metadata.h"

namespace bandpress {

/// The tags at both ends of an MPEG file.
Tags readMpegTags(const Descriptor& file);
/// The tags in the chunk of a WAV or AIFF file whose body starts here.
Tags readId3Chunk(const Descriptor& file, std::uint64_t offset);

}  // namespace bandpress
