#include <functional>

#include "talk/timeline/verdicts.h"

namespace bandpress {

namespace {

// Reaches and durations are in steps of 20 ms, and levels in dB.

/// Noise is what stays for 3 s. Its own swells, and the voices of a crowd, seldom rise further above that.
constexpr std::size_t kNoiseReach = 75;
constexpr Rise kOverNoise{5.0, 9.0};
/// A sung line stays too. It is harmonic for a second on end, and this far above what stays for 20 s.
constexpr std::size_t kLongNoiseReach = 500;
constexpr Rise kOverLongNoise{16.0, 20.0};

/// A vowel lasts for a tenth of a second.
constexpr std::size_t kVowelReach = 2;
/// A creak or a clink is harmonic for a moment. Within a second of talk, the shortest word has this much vowel.
constexpr std::size_t kWordReach = 25;
constexpr Rise kWord{3.0, 7.0};

/// A whisper has more above 400 Hz than below, which a bump has not; it has formants, which rustle has not; and it
/// fills more of 2 s than a breath does, and is not far below the vowels there, as a long breath is.
constexpr Rise kBright{-6.0, -2.0};
constexpr Rise kHasFormants{1.7, 2.1};
constexpr std::size_t kWhisperReach = 50;
constexpr Rise kOutlastsBreath{28.0, 36.0};
constexpr Rise kUnderVowels{9.0, 14.0};

/// Consonants lie within 200 ms of a vowel. A creaky or gliding voice shows no harmonics, but is about as loud as
/// the vowels within 1.5 s of it, and well above the clatter that noise may have.
constexpr std::size_t kConsonantReach = 10;
constexpr std::size_t kCreakReach = 75;
constexpr Rise kNearVowels{-12.0, -7.0};
constexpr Rise kOverClatter{12.0, 16.0};
constexpr std::size_t kTalkRampReach = 2;

StepValues findWhisper(const Cues& cues, const StepValues& sounding, const StepValues& vowels) {
  const auto isBright = [](double bass, double low, double power) {
    return kBright(levelOfPower(power - low) - levelOfPower(bass + low));
  };
  const StepValues breathed =
      each([](double loud, double bright, double vowel) { return loud * bright * (1.0 - vowel); }, sounding,
           each(isBright, cues.rows[cue::Bass], cues.rows[cue::Low], cues.power), highestAround(vowels, kVowelReach));
  const StepValues under = each([](double vowel, double own) { return levelOfPower(vowel) - levelOfPower(own); },
                                highestAround(each(std::multiplies{}, vowels, cues.power), kWhisperReach),
                                meanAround(cues.power, breathed, kWhisperReach, 1.0));
  const StepValues lasting = each(
      [](double steps, double below, double formants) {
        return kOutlastsBreath(steps) * (1.0 - kUnderVowels(below)) * kHasFormants(formants);
      },
      sumAround(breathed, kWhisperReach), under, meanAround(cues.rows[cue::Formants], breathed, kWhisperReach, 1.0));
  return each(std::multiplies{}, breathed, highestAround(lasting, kWordReach));
}

}  // namespace

Talk findTalk(const Cues& cues) {
  const StepValues level = each(levelOfPower, cues.power);
  const StepValues smooth = each(levelOfPower, meanAround(cues.power, 1));
  const StepValues height = each(std::minus{}, level, opened(smooth, kNoiseReach));
  const StepValues& harmonic = cues.harmonic;
  const StepValues sounding = each(kOverNoise, height);
  const StepValues sung =
      each([](double over, double pitched) { return kOverLongNoise(over) * pitched; },
           each(std::minus{}, level, opened(smooth, kLongNoiseReach)), bridged(harmonic, 2 * kVowelReach));
  StepValues vowels = each(std::ranges::max, each(std::multiplies{}, sounding, harmonic), opened(sung, kWordReach));
  vowels = each([](double vowel, double near) { return vowel * kWord(near); }, vowels, sumAround(vowels, kWordReach));
  const StepValues voice = each(std::ranges::max, vowels, findWhisper(cues, sounding, vowels));

  const auto creaks = [](double loud, double power, double usual, double near) {
    return loud * kNearVowels(levelOfPower(power) - levelOfPower(usual)) * kWord(near);
  };
  const StepValues creaking = each(creaks, each(kOverClatter, height), meanAround(cues.power, kVowelReach),
                                   meanAround(cues.power, voice, kCreakReach, 1.0), sumAround(voice, kCreakReach));
  return {voice,
          meanAround(highestAround(each(std::ranges::max, voice, opened(creaking, kVowelReach)), kConsonantReach),
                     kTalkRampReach),
          meanAround(height, voice, kWordReach, 1.0)};
}

}  // namespace bandpress
