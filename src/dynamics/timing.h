#pragma once

#include "bandpress/dsp/lanes.h"
#include "bandpress/dynamics/settings.h"

namespace bandpress {

/// A peak detector reads zero twice in every cycle. Where that would mislead, its level is held for this long.
constexpr Seconds kCycleBridge = milliseconds(10.0);

/// The band's attack and release, at the place where its settings put them.
Follower ballisticsOf(const Dynamics& dynamics, const GainCurve& curve, Hertz rate);

/// The one_pole or trend smoother.
Follower smootherOf(const Dynamics& dynamics, const GainCurve& curve, Hertz rate);

/// The detector's exponential or Butterworth window.
Section windowOf(const Dynamics& dynamics, Hertz rate);

/// The detector's high-pass and low-pass, where it has them.
std::vector<Section> keyFiltersOf(const DetectorSettings& settings, Hertz rate);

/// The frames over which the detector's level is held at its highest.
std::size_t holdFrames(const Dynamics& dynamics, Hertz rate);

}  // namespace bandpress
