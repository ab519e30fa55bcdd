// A job's result in words.
#pragma once

#include <string>

#include "bandpress/preset/preset.h"

namespace bandpress::cli {

std::string summaryOf(const Json& result);

/// The verdict of --require, and each figure beside its bound, on lines that each follow a line feed. Empty without
/// one.
std::string requirementLines(const Json& result);

}  // namespace bandpress::cli
