#pragma once

#include "bandpress/dsp/gain_curve.h"
#include "bandpress/dynamics/settings.h"

namespace bandpress {

/// The ratio and the range, with each mode's defaults.
double ratioOf(const Dynamics& dynamics);
Decibels rangeOf(const Dynamics& dynamics);

/// The static gain against the level of the key, without make-up. `reference` is the level, in dB re 1.0, from
/// which thresholds are measured.
GainCurve staticCurve(const Dynamics& dynamics, Decibels reference = {});

}  // namespace bandpress
