#pragma once

// The text, markers and loops of AIFF and CAF.

#include <string>

#include "io/tags/revision.h"

namespace bandpress {

/// All but its ID3 chunk.
Metadata readAiffMetadata(const Bytes& file);
Metadata readCafMetadata(const Bytes& file);

/// The chunks of a file's own metadata, revised.
std::string carryAiffChunks(const Bytes& file, Revision& revision);
std::string carryCafChunks(const Bytes& file, Revision& revision);
/// The chunks for metadata that is revised already.
std::string makeAiffChunks(const Metadata& metadata, Revision& revision);
std::string makeCafChunks(const Metadata& metadata, Revision& revision);

std::string makeCafChunk(std::string_view id, const std::string& body);

}  // namespace bandpress
