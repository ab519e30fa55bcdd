#pragma once

#include "bandpress/core/units.h"

namespace bandpress {

/// The attack and release test of a hearing-aid standard.
struct StandardStep {
  Hertz frequency{2000.0};
  Decibels lowSpl{55.0};
  Decibels highSpl;
  Decibels attackWithin;
  Decibels releaseWithin;
};
constexpr StandardStep kAnsiStep{.highSpl = {90.0}, .attackWithin = {3.0}, .releaseWithin = {4.0}};
constexpr StandardStep kIecStep{.highSpl = {80.0}, .attackWithin = {2.0}, .releaseWithin = {2.0}};

}  // namespace bandpress
