// Opus in Ogg (RFC 7845), through libopus. libsndfile trusts each page's position, and loses audio where FFmpeg has
// rounded those.
#pragma once

#include "io/containers/contents.h"
#include "io/containers/ogg_pages.h"

namespace bandpress {

enum class OpusFamily : std::uint8_t { Plain, Surround, Ambisonic, Projected, Discrete = 255 };

/// Completes the contents of such a file, or throws UnknownCoding.
void prepareOpus(InputFile::Contents& contents, const OggHeaders& headers, Warnings& warnings);

}  // namespace bandpress
