// The body of a FLAC cue sheet block (RFC 9639, section 8.7).
#pragma once

#include <string>

#include "io/tags/retiming.h"

namespace bandpress {

std::vector<Marker> tracksOfCueSheet(std::string_view body);

/// For a changed rate. The sheet is then not that of a CD.
std::string scaledCueSheet(std::string body, const Retiming& retiming);

}  // namespace bandpress
