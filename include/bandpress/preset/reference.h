#pragma once

#include <string>

#include "bandpress/preset/preset.h"

namespace bandpress {

/// The JSON Schema of presets.
std::string presetSchema();

/// Markdown tables of all keys, with their values and defaults.
std::string presetReference();

}  // namespace bandpress
