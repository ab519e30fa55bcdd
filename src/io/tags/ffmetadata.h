// The text in which the ffmpeg program lists tags and chapters.
#pragma once

#include <string_view>

#include "io/tags/metadata.h"

namespace bandpress {

Metadata parseFfmetadata(std::string_view text, Hertz rate);

}  // namespace bandpress
