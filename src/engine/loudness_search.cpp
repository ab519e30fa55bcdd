#include "bandpress/engine/loudness_search.h"

#include <fmt/format.h>
#include <algorithm>

namespace bandpress {

GainSearch searchGain(Decibels target, const LoudnessHistogram& unlimited, Decibels headroom,
                      const std::function<LoudnessHistogram(Decibels)>& limited) {
  constexpr double kAim = 0.02;
  constexpr double kTolerance = 0.1;
  constexpr int kMostTrials = 14;
  constexpr Decibels kMostDrive{24.0};  // past this, more gain only crushes the audio

  const Decibels start = unlimited.levelFree();
  if (start == kSilence) return {};
  const Decibels most = std::max(target - start, headroom) + kMostDrive;
  GainSearch best;
  GainSearch last;
  Decibels gain = target - start;
  for (int trial = 0; trial < kMostTrials; ++trial) {
    const Decibels loudness = gain > headroom ? limited(gain).integrated() : unlimited.integrated(gain);
    const double miss = (target - loudness).value;
    if (trial == 0 || std::abs(miss) < std::abs((target - best.loudness).value))
      best = {gain, loudness, std::abs(miss) <= kTolerance};
    if (std::abs(miss) <= kAim || loudness == kSilence || (gain == most && miss > 0.0)) break;
    // Loudness rises ever more slowly with the gain, so secants close in from below.
    const double slope = trial == 0 ? 1.0 : std::clamp((loudness - last.loudness) / (gain - last.gain), 0.02, 1.0);
    last = {gain, loudness};
    gain = std::min(most, gain + Decibels{miss / slope});
  }
  return best;
}

std::string describeMiss(const GainSearch& search, Decibels target) {
  const std::string start = fmt::format("the target of {:g} LUFS cannot be met: ", target.value);
  if (search.loudness == kSilence) return start + "the audio is silent, or too short to have a loudness";
  return start + fmt::format("the nearest is {:.1f} LUFS; lower the target, raise the ceiling or compress more",
                             search.loudness.value);
}

}  // namespace bandpress
