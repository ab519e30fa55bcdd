#pragma once

#include "preset/document.h"
#include "preset/overrides.h"

namespace bandpress {

struct PresetReading {
  Settings settings;
  /// The paths of the original's keys that overrides have left without effect. They are no problem, so that one --set
  /// can change a type or a mode.
  std::vector<std::string> leftIdle;
  std::vector<Tweak> tweaks;
};

/// Checks a whole document against the table of keys and resolves it. Its values are left in their plain form.
PresetReading readSettings(Json& document, const std::vector<std::string>& overridden, Problems& problems);

}  // namespace bandpress
