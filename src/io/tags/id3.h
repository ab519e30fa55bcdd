// ID3, the tags of MP3, which WAV and AIFF hold in a chunk, through TagLib.
#pragma once

#include <string>

#include "io/tags/revision.h"

namespace bandpress {

/// Of a whole ID3v2 tag; nothing for other bytes. `rate` is that of the audio.
Metadata parseId3(const std::string& tag, Hertz rate);

/// The comment in which iTunes notes its padding; empty without one.
std::string itunesNoteIn(const Metadata& metadata);

/// The ID3v1 and APE tags at the end of a file.
Metadata readTrailingTags(const Bytes& file);

/// `metadata.id3` with the revision's changes, and with whatever else of `metadata` it lacks. That is revised already.
/// A tag that needs no change keeps its bytes, and one with nothing in it is empty.
std::string renderId3(const Metadata& metadata, Revision& revision);

}  // namespace bandpress
