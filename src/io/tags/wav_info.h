// The INFO list, WAV's own tags.
#pragma once

#include <string>

#include "io/tags/metadata.h"

namespace bandpress {

/// `list` is the body of a LIST chunk that starts with "INFO". An entry without a usual name keeps its four letters.
Tags parseInfoList(std::string_view list, ByteOrder order);

/// The list with each of the changes that INFO has an entry for; no values remove one. Empty if nothing is left.
std::string changedInfoList(std::string_view list, const Tags& changes, ByteOrder order);

}  // namespace bandpress
