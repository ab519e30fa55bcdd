#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/wav/riff.h"

namespace bandpress {

/// Title, artist and the like in UTF-8, by their names in a WAV INFO list.
using Tags = std::map<std::string, std::string>;

Tags readInfoTags(const Bytes& file, const Riff& riff);
/// A LIST chunk, or nothing without tags.
std::string makeInfoChunk(const Tags& tags);

/// The chunks that are still true of processed audio, leaving out padding and what describes the encoding.
std::vector<Chunk> lastingChunks(const Riff& riff);

/// What takes the place of a lasting chunk's first bytes: in bext, the loudness values become "not measured".
std::string refreshedStart(const Bytes& file, const Chunk& chunk, ByteOrder order);

}  // namespace bandpress
