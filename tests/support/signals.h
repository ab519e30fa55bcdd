#pragma once

#include <vector>

#include "bandpress/core/units.h"

namespace bandpress::test {

std::vector<float> tone(Hertz frequency, double amplitude, Seconds length, Hertz rate);

}  // namespace bandpress::test
