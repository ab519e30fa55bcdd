// The text, markers and loops of AIFF.
#pragma once

#include <string>

#include "io/tags/revision.h"

namespace bandpress {

/// All but its ID3 chunk.
Metadata readAiffMetadata(const Bytes& file);

/// The chunks of an AIFF file's own metadata, revised.
std::string carryAiffChunks(const Bytes& file, Revision& revision);
/// The chunks for metadata that is revised already.
std::string makeAiffChunks(const Metadata& metadata, Revision& revision);

}  // namespace bandpress
