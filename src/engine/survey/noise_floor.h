#pragma once

#include <optional>
#include <vector>

#include "bandpress/core/units.h"

#include "engine/survey/power_sample.h"

namespace bandpress {

/// Why a recording has no noise floor.
enum class NoNoise { TooShort, NotSteady, NothingElse, NoSample, Music };

struct NoiseFloor {
  std::vector<double> powers{};  ///< for each listener of the sample; empty if there is no floor
  NoNoise reason = NoNoise::NotSteady;
};

/// Finds the steady noise in the quietest moments of a recording. The sample's first listeners hear narrow bands, one
/// for each of `bandwidths`, and they alone decide; `duration` is that of a moment's window.
///
/// Quiet music must not pass for noise. Noise wavers no more than its bandwidth explains, and is always there, so
/// that no other moment is much quieter in any band.
NoiseFloor findNoiseFloor(const PowerSample& sample, const std::vector<Hertz>& bandwidths, Seconds duration);

}  // namespace bandpress
