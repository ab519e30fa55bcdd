#pragma once

// The rules of a loudness target, which are the same for one file and for an album.

#include "bandpress/core/error.h"
#include "bandpress/engine/loudness_search.h"
#include "bandpress/engine/settings.h"

namespace bandpress {

inline bool meets(Decibels loudness, Decibels target) {
  constexpr double kTolerance = 0.1;
  return std::abs((loudness - target).value) <= kTolerance;
}

inline MonoPlayback monoPlaybackOf(const OutputSettings& output) {
  return output.dualMono ? MonoPlayback::Dual : MonoPlayback::Single;
}

/// The most that the target may add. Audio whose input holds `onlyDither` (see holdsOnlyDither()) is not raised.
Decibels mostGain(const OutputSettings& output, bool onlyDither);

/// The search of loudness_search.h for the settings' target, up to mostGain().
GainSearch searchGain(const OutputSettings& output, bool onlyDither, const LoudnessHistogram& unlimited,
                      Decibels headroom, const std::function<LoudnessHistogram(Decibels)>& limited);

/// The same for a limiter that is slow at each gain that is far from the last. `sketched` is fast, and nearly as loud.
GainSearch searchGainBySketch(const OutputSettings& output, bool onlyDither, const LoudnessHistogram& unlimited,
                              Decibels headroom, const std::function<LoudnessHistogram(Decibels)>& sketched,
                              const std::function<LoudnessHistogram(Decibels)>& limited);

/// A lossy encoder changes the loudness a little. So many trial encodings may correct for that.
constexpr int kEncodingsForTarget = 4;
/// An encoder that loses more than this has dropped what a gain cannot bring back.
constexpr Decibels kMostAimOff{3.0};

/// The loudness to search for next, after the trial with this number, from 1, has made `encoded` of what `search`
/// found. Nothing if the gain is to stay. `isLowered` says that the limiter's ceiling has changed since, and the
/// loudness with it.
std::optional<Decibels> aimThroughEncoder(Decibels target, const GainSearch& search, Decibels encoded, int trial,
                                          bool isLowered = false);

/// Warns of a missed target, and of a gain so large that it is likely to be a mistake.
void warnOfGain(const GainSearch& search, const OutputSettings& output, Warnings& warnings);

}  // namespace bandpress
