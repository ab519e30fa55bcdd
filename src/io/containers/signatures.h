// Tells kinds of file apart by their first bytes.
#pragma once

#include <string_view>

#include "bandpress/io/file_kind.h"

#include "io/system/bytes.h"

namespace bandpress {

FileKind kindOf(const Bytes& file);

/// Only the kinds that start with fixed bytes. Text and bare MPEG frames are Unknown.
FileKind kindBySignature(std::string_view start);

/// "audio", "an HTML page".
std::string_view describeKind(FileKind kind);

}  // namespace bandpress
