#pragma once

// A processor's key without `chain.N` is for every processor of a chain where it applies.

#include <string>
#include <vector>

#include "preset/document.h"
#include "preset/reader.h"

namespace bandpress {

/// Each such key goes to the processors that take it, and in which it changes the audio and switches no band on. If
/// there are none, it goes to all, so that reading them says why. Other overrides stay as they are, but that a
/// processor's name becomes its number. A leveller's key for a chain without one is raised at once.
std::vector<Override> spreadOverrides(const std::vector<std::string>& typed, const Json& document, Problems& problems);

/// Applies them in order, and reads the document.
PresetReading readWith(const std::vector<Override>& overrides, Json& document, Problems& problems);

}  // namespace bandpress
