#pragma once

// A page gets its values as whole numbers, which are short.

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "bandpress/core/units.h"
#include "bandpress/dsp/gain_curve.h"
#include "bandpress/report/page.h"

namespace bandpress {

/// An ordered object copies all that it holds whenever it grows, so one for large arrays gets its room first.
inline Json withRoom(Json object) {
  constexpr std::size_t kKeys = 32;
  object.get_ref<Json::object_t&>().reserve(kKeys);
  return object;
}

inline long tenths(Decibels level) {
  return std::lround(10.0 * std::clamp(level.value, GainCurve::kFloor.value, 999.0));
}
inline long linearInTenths(float linear) { return tenths(toDecibels(std::abs(linear))); }
inline long sampleInMillionths(float sample) { return std::lround(sample * 1e6); }

inline long shareInPercent(float share) { return std::lround(100.0F * share); }

}  // namespace bandpress
