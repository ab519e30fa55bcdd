// The metadata of the types that are read but never written.
#pragma once

#include <optional>
#include <string_view>

#include "io/system/descriptor.h"
#include "io/tags/metadata.h"

namespace bandpress {

/// The tags and pictures of MP4 and WMA, through TagLib; nothing for another type.
std::optional<Metadata> readForeignTags(const Descriptor& file);

/// The text in which the ffmpeg program lists tags and chapters.
Metadata parseFfmetadata(std::string_view text, Hertz rate);

}  // namespace bandpress
