#include "bandpress/engine/loudness_search.h"

#include <fmt/format.h>
#include <algorithm>

#include "engine/output/loudness_target.h"

namespace bandpress {

namespace {

constexpr int kMostTrials = 14;
constexpr Decibels kMostDrive{24.0};  // past this, more gain only crushes the audio
constexpr Decibels kSuspectGain{40.0};

/// How a search proceeds. Where it ends is part of a preset's sound, so each limiter keeps its own.
struct Approach {
  double aim;  ///< in LU
  /// The limiter's loss of loudness grows about as this power of its drive, which gives a slope from one trial.
  double lossExponent;
};
constexpr Approach kClassicApproach{0.02, 0.0};
constexpr Approach kSymmetricApproach{0.04, 3.0};

double firstSlope(const Approach& approach, Decibels loss, Decibels drive) {
  constexpr double kLeast = 0.3;
  return drive > Decibels{} ? std::clamp(1.0 - approach.lossExponent * (loss / drive), kLeast, 1.0) : 1.0;
}

}  // namespace

Decibels mostGain(const OutputSettings& output, bool onlyDither) {
  return std::min(output.maxGain.value_or(Decibels{HUGE_VAL}), Decibels{onlyDither ? 0.0 : HUGE_VAL});
}

GainSearch searchGain(const OutputSettings& output, bool onlyDither, const LoudnessHistogram& unlimited,
                      Decibels headroom, const std::function<LoudnessHistogram(Decibels)>& limited) {
  const Decibels start = unlimited.levelFree();
  if (start == kSilence || !output.loudness) return {};
  const Decibels target = *output.loudness;
  const Approach& approach = output.limiter == LimiterType::Classic ? kClassicApproach : kSymmetricApproach;
  const Decibels allowed = mostGain(output, onlyDither);
  const Decibels most = std::min(allowed, std::max(target - start, headroom) + kMostDrive);
  GainSearch best;
  GainSearch last;
  Decibels gain = std::min(most, target - start);
  for (int trial = 0; trial < kMostTrials; ++trial) {
    const Decibels loudness = gain > headroom ? limited(gain).integrated() : unlimited.integrated(gain);
    const double miss = (target - loudness).value;
    if (trial == 0 || std::abs(miss) < std::abs((target - best.loudness).value))
      best = {gain, loudness, meets(loudness, target)};
    if (std::abs(miss) <= approach.aim || loudness == kSilence || (gain == most && miss > 0.0)) break;
    // Loudness rises ever more slowly with the gain, so secants close in from below.
    const double slope = trial == 0 ? firstSlope(approach, {miss}, gain - headroom)
                                    : std::clamp((loudness - last.loudness) / (gain - last.gain), 0.02, 1.0);
    last = {gain, loudness};
    gain = std::min(most, gain + Decibels{miss / slope});
  }
  if (best.met || gain != allowed) return best;
  best.restraint = onlyDither ? Restraint::OnlyDither : Restraint::MaxGain;
  if (best.loudness == kSilence) best.loudness = start + best.gain;  // still below the absolute gate
  return best;
}

GainSearch searchGain(Decibels target, const LoudnessHistogram& unlimited, Decibels headroom,
                      const std::function<LoudnessHistogram(Decibels)>& limited) {
  return searchGain({.loudness = target}, false, unlimited, headroom, limited);
}

std::string describeMiss(const GainSearch& search, Decibels target) {
  const std::string start = fmt::format("the target of {:g} LUFS cannot be met: ", target.value);
  if (search.restraint == Restraint::OnlyDither)
    return start + "the input holds only dither, the last few steps of its encoding, so its level is not raised";
  if (search.restraint == Restraint::MaxGain)
    return start + fmt::format("output.max_gain_db allows {:+.1f} dB, which gives {:.1f} LUFS", search.gain.value,
                               search.loudness.value);
  if (search.loudness == kSilence) return start + "the audio is silent, or too short to have a loudness";
  return start + fmt::format("the nearest is {:.1f} LUFS; lower the target, raise the ceiling or compress more",
                             search.loudness.value);
}

void warnOfGain(const GainSearch& search, const OutputSettings& output, Warnings& warnings) {
  if (!search.met && output.loudness) warnings.add(describeMiss(search, *output.loudness));
  if (search.gain > kSuspectGain)
    warnings.add(
        fmt::format("the loudness target adds {:.1f} dB of gain, to any noise as well; is this the right "
                    "recording? output.max_gain_db sets a limit",
                    search.gain.value));
}

}  // namespace bandpress
