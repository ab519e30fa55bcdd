#pragma once

#include <functional>
#include <string>

#include "bandpress/meter/loudness.h"

namespace bandpress {

/// Why a loudness target is missed.
enum class Restraint { None, MaxGain, OnlyDither, Limiter, Clipping };

struct GainSearch {
  Decibels gain{};
  Decibels loudness = kSilence;  ///< what that gain gives
  bool met = false;
  Restraint restraint = Restraint::None;
};

/// Finds the gain that brings audio to a loudness. `unlimited` is the audio as it is. `limited` measures it after
/// a gain and the limiter, and is called only for gains above `headroom`.
GainSearch searchGain(Decibels target, const LoudnessHistogram& unlimited, Decibels headroom,
                      const std::function<LoudnessHistogram(Decibels)>& limited);

/// What to tell the user when the target is not met.
std::string describeMiss(const GainSearch& search, Decibels target);

}  // namespace bandpress
