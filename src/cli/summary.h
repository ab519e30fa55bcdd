#pragma once

#include <string>

#include "bandpress/preset/preset.h"

namespace bandpress::cli {

/// A job's result in a few lines.
std::string summaryOf(const Json& result);

}  // namespace bandpress::cli
