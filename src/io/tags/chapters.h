#pragma once

// Markers as chapters, and chapters as Vorbis comments.

#include "io/tags/metadata.h"

namespace bandpress {

/// CHAPTER001 and CHAPTER001NAME, and their like.
bool isChapterTag(std::string_view name);
/// The markers have no ends.
std::vector<Marker> parseChapterTags(const Tags& tags, Hertz rate);
Tags makeChapterTags(const std::vector<Marker>& markers, Hertz rate);

/// Sorts the markers, and ends each that has no end at the next one, or at `length`.
std::vector<Marker> asChapters(std::vector<Marker> markers, FrameCount length);

}  // namespace bandpress
