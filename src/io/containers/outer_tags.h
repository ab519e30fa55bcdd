// Finds the ID3 and APE tags that stand before and after a stream of audio.
#pragma once

#include <string>

#include "io/system/bytes.h"

namespace bandpress {

constexpr std::size_t kId3HeaderBytes = 10;
constexpr std::size_t kApeFooterBytes = 32;

/// The size that the header of an ID3v2 tag declares for the whole; 0 for other bytes.
std::uint64_t id3Size(std::string_view header);
/// The first byte at or after `at` that is in no ID3v2 tag.
std::uint64_t afterId3Tags(const Bytes& file, std::uint64_t at = 0);

/// The ID3v1 tag that ends the file; empty without one.
std::string readId3v1(const Bytes& file);
/// The APE tag at the end, before any ID3v1 tag. Without one, the empty range at that place.
ByteRange findApeTag(const Bytes& file);

}  // namespace bandpress
