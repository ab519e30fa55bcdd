#pragma once

#include "preset/document.h"

namespace bandpress {

/// Checks a whole document against the table of keys and resolves it. With overrides, a key of the original that
/// they have left without effect is no problem, so that one --set can change a type or a mode; `leftIdle` gets its
/// path.
Settings readSettings(const Json& document, const std::vector<std::string>& overridden,
                      std::vector<std::string>& leftIdle, Problems& problems);

}  // namespace bandpress
