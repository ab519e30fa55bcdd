#pragma once

// What `check` prints for people.

#include <string>

#include "bandpress/preset/preset.h"

namespace bandpress::cli {

/// Lays out the result of `check --json` for a terminal of 80 columns.
std::string checkText(const Json& result);

}  // namespace bandpress::cli
