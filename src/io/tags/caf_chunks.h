// The text and markers of CAF.
#pragma once

#include <string>

#include "io/tags/revision.h"

namespace bandpress {

Metadata readCafMetadata(const Bytes& file);

/// The chunks of a CAF file's own metadata, revised.
std::string carryCafChunks(const Bytes& file, Revision& revision);
/// The chunks for metadata that is revised already.
std::string makeCafChunks(const Metadata& metadata, Revision& revision);

std::string makeCafChunk(std::string_view id, const std::string& body);

}  // namespace bandpress
