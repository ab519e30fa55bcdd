#pragma once

#include "bandpress/core/units.h"

namespace bandpress {

/// The shape of Kaiser's window for a stop band this deep.
constexpr double kaiserBeta(Decibels stopband) { return 0.1102 * (stopband.value - 8.7); }

}  // namespace bandpress
