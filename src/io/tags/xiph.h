// Vorbis comments and picture blocks, the tags of FLAC and Ogg, through TagLib.
#pragma once

#include <optional>
#include <string>

#include "io/tags/metadata.h"

namespace bandpress {

/// Its tags and pictures.
Metadata parseXiphComment(std::string_view comment);
std::optional<Artwork> parseFlacPicture(std::string_view body);

/// A comment without the vendor's name, which comes first. Every tag's name must be plain.
std::string renderXiphFields(const Tags& tags);
std::string renderFlacPicture(const Artwork& picture);
/// The fields as an Ogg encoder takes them: "NAME=value".
std::vector<std::string> listXiphFields(const Tags& tags, const std::vector<Artwork>& pictures);

}  // namespace bandpress
