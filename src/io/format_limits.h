#pragma once

#include <string>

#include "bandpress/core/stream.h"

namespace bandpress {

/// Throws Error for a rate or a number of channels outside core/limits.h.
void checkLimits(const std::string& name, const Format& format);

}  // namespace bandpress
