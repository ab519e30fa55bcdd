#pragma once

#include "bandpress/core/error.h"
#include "bandpress/engine/settings.h"

namespace bandpress {

/// Gives each band whose times follow ANSI S3.22 the time constants that make it measure so. Warns of times that a
/// band cannot reach.
void resolveAnsiTimes(ProcessorSettings& processor, Hertz rate, Warnings& warnings);

}  // namespace bandpress
