#pragma once

#include <memory>

#include "io/containers/wav_format.h"
#include "io/system/descriptor.h"

namespace bandpress {

/// The frames that are converted at once: few enough to stay in the cache.
std::size_t tileFrames(std::size_t channels);

/// Reverses the bytes of each sample.
void swapBytes(std::span<std::uint8_t> bytes, std::size_t width);

/// Reads the whole frames of uncompressed, interleaved audio.
std::unique_ptr<Source> openRawSource(std::shared_ptr<const Descriptor> file, ByteRange audio, std::size_t channels,
                                      SampleCoding coding);

}  // namespace bandpress
