#include "talk/leveller/phrases.h"

#include <cmath>

#include "meter/k_weighting.h"

namespace bandpress {

namespace {

// Reaches and durations are in steps, and levels in dB.

/// A group that is this near to the common loudness is not moved as a whole.
constexpr double kNearEnough = 1.5;
/// A tolerance fades out over this part of itself.
constexpr double kToleranceFade = 0.4;

/// A laugh, a sigh or a grunt is little to judge a speaker by. A phrase earns this much boost for each step of voice.
constexpr double kBoostPerVoicedStep = 2.0;
/// A sound of under 1.2 s between pauses of 0.8 s measures low, by its edges, and so gets this much less.
constexpr std::size_t kIslandReach = 15;
constexpr std::size_t kStraitReach = 10;
constexpr double kIslandShortfall = 1.0;
/// What is further than this beyond the range, or beyond kUsualRange, is background.
constexpr Rise kBackground{2.0, 8.0};
constexpr double kUsualRange = 20.0;
/// Of a step against its phrase.
constexpr Rise kAudible{-26.0, -22.0};

/// Gaps up to 240 ms are part of the speech.
constexpr std::size_t kGapReach = 3;
/// Music under the talk would pump if the gain rested in gaps of up to a second.
constexpr std::size_t kBedGapReach = 12;
/// The lead lets every ramp end before a word begins.
constexpr std::size_t kLeadReach = 3;
constexpr std::size_t kRampReach = 1;

/// No boost for a phrase that is only this far above the floor, and kBoostPerDecibel for each dB more.
constexpr double kLeastDepth = 8.0;
constexpr double kBoostPerDecibel = 2.0;
/// Behind a denoiser any murmur is far above the floor, so its height in the input counts too. That is of its vowels.
constexpr double kVowelsOverPhrase = 2.0;
/// No boost carries a step further above the loudness than the crests of speech are.
constexpr double kCrest = 11.0;

/// A cut stays through a pause, and has faded when the speech is this far away.
constexpr Rise kCutFades{45.0, 70.0};

/// Nothing of a small difference, and all of a large one.
double beyond(double difference, double tolerance) {
  if (tolerance <= 0.0) return difference;
  return difference * Rise{tolerance, tolerance * (1.0 + kToleranceFade)}(std::abs(difference));
}

/// 1 in speech and 0 in pauses, with ramps that lie in the pauses.
StepValues presenceOf(const Phrases& phrases, const StepValues& wanted, Decibels range) {
  StepValues presence(wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    presence[i] = phrases.activity[i] * kAudible(phrases.level[i] - phrases.loudness[i]) *
                  (1.0 - kBackground(wanted[i] - std::max(range.value, kUsualRange)));
  }
  return meanAround(highestAround(bridged(presence, kGapReach), kLeadReach), kRampReach);
}

/// At each step, the lower of the gains of the speech before it and after it.
StepValues heldGains(const StepValues& gains, const StepValues& activity) {
  StepValues held(gains.size(), HUGE_VAL);
  for (const bool backwards : {false, true}) {
    double gain = 0.0;
    double distance = 0.0;
    for (std::size_t n = 0; n < gains.size(); ++n) {
      const std::size_t i = backwards ? gains.size() - 1 - n : n;
      gain = std::lerp(gain, gains[i], activity[i]);
      distance = (1.0 - activity[i]) * (distance + 1.0);
      held[i] = std::min(held[i], gain * (1.0 - kCutFades(distance)));
    }
  }
  return held;
}

}  // namespace

StepValues levellerGains(const Phrases& phrases, const SceneSteps& scene, const LevellerSettings& settings,
                         const LevellerFindings& findings) {
  const double unit = loudnessOfPower(1.0).value;
  const double offset = beyond((findings.loudness - findings.speech).value, kNearEnough);
  StepValues gains(phrases.level.size());
  for (std::size_t i = 0; i < gains.size(); ++i)
    gains[i] = offset + beyond(findings.speech.value - unit - phrases.loudness[i], findings.tolerance.value);
  const StepValues presence = presenceOf(phrases, gains, settings.range);
  for (double& gain : gains) gain = std::clamp(gain, -settings.range.value, settings.range.value);

  const StepValues land = bridged(each([](double activity) { return activity > 0.5; }, phrases.activity), kStraitReach);
  const StepValues island =
      each([](double near, double wide) { return near * (1.0 - wide); }, highestAround(land, kLeadReach),
           highestAround(opened(land, kIslandReach), kLeadReach));
  const double target = findings.loudness.value - unit;
  for (std::size_t i = 0; i < gains.size(); ++i) {
    const double depth = std::min(phrases.loudness[i] - phrases.floor[i], scene.height[i] - kVowelsOverPhrase);
    const double most = std::min({kBoostPerDecibel * (depth - kLeastDepth), kBoostPerVoicedStep * phrases.voiced[i],
                                  gains[i] - kIslandShortfall * island[i]});
    gains[i] = std::min(gains[i], std::max(0.0, most));
  }
  const StepValues held = heldGains(gains, phrases.activity);
  const StepValues unbroken = bridged(presence, kBedGapReach);
  const StepValues crests = highestAround(phrases.level, kRampReach);
  const double roomTone = settings.roomTone ? target - settings.roomTone->value : -HUGE_VAL;
  for (std::size_t i = 0; i < gains.size(); ++i) {
    const double resting = std::max(std::min(held[i], 0.0) + settings.pause.value * (1.0 - scene.bed[i]),
                                    std::min(0.0, roomTone - phrases.floor[i]));
    const double gain = std::lerp(std::lerp(resting, held[i], scene.bed[i] * unbroken[i]), gains[i], presence[i]);
    gains[i] = scene.music[i] > 0.0 ? std::clamp(target - scene.loudness[i], -settings.range.value, 0.0)
                                    : std::min(gain, std::max(0.0, target + kCrest - crests[i]));
  }
  // Where a quiet speaker meets a loud one, the ramp lies on the quiet side.
  return meanAround(lowestAround(gains, kRampReach), kRampReach);
}

}  // namespace bandpress
