// The scale of equivalent rectangular bandwidths, after Glasberg and Moore (1990).
#pragma once

#include "bandpress/core/units.h"

namespace bandpress {

inline double erbNumberOf(Hertz frequency) { return std::log(0.00437 * frequency.value + 1.0) / 0.11; }
inline Hertz frequencyAtErb(double number) { return {(std::exp(0.11 * number) - 1.0) / 0.00437}; }

}  // namespace bandpress
