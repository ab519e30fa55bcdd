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

/// The frames by which the windows, the faster of the ballistics and the smoother together delay a slow change.
double delayOf(const Dynamics& dynamics, Hertz rate);

/// The frames of a rectangular window or a moving average.
std::size_t meanFrames(Seconds length, Hertz rate);

/// The frames over which the detector's level is held at its highest.
std::size_t holdFrames(const Dynamics& dynamics, Hertz rate);

}  // namespace bandpress
