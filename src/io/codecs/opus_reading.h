// Opus in Ogg (RFC 7845), through libopus. libsndfile trusts each page's position, and loses audio where FFmpeg has
// rounded those.
#pragma once

#include "io/containers/contents.h"
#include "io/containers/ogg_pages.h"

namespace bandpress {

enum class OpusFamily : std::uint8_t { Plain, Surround, Ambisonic, Projected, Discrete = 255 };

/// The interleaved samples of some packets, from a new decoder for the stream that has this first header.
std::vector<float> decodeOpus(std::string_view header, std::span<const std::string_view> packets);

/// Completes the contents of such a file, or throws UnknownCoding.
void prepareOpus(InputFile::Contents& contents, const OggHeaders& headers, Warnings& warnings);

}  // namespace bandpress
