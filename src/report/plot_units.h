#pragma once

// A page gets its values as whole numbers, which are short.

#include <algorithm>
#include <cmath>

#include "bandpress/core/units.h"
#include "bandpress/dsp/gain_curve.h"

namespace bandpress {

inline long tenths(Decibels level) {
  return std::lround(10.0 * std::clamp(level.value, GainCurve::kFloor.value, 999.0));
}
inline long linearInTenths(float linear) { return tenths(toDecibels(std::abs(linear))); }
inline long sampleInMillionths(float sample) { return std::lround(sample * 1e6); }

inline long shareInPercent(float share) { return std::lround(100.0F * share); }

}  // namespace bandpress
