// The metadata of the types that only ffmpeg decodes.
#pragma once

#include <optional>

#include "io/containers/contents.h"
#include "io/tags/metadata.h"

namespace bandpress {

/// The tags and pictures of WMA, through TagLib; nothing for another type.
std::optional<Metadata> readAsfTags(const Descriptor& file);

/// What ffprobe found of the file and the track: tags, chapters and covers.
Metadata readProbed(const ProbedTrack& track, Hertz rate);

/// Whether a tag of FFmpeg's only tells how the container or the stream was coded.
bool describesCoding(std::string_view name);

}  // namespace bandpress
