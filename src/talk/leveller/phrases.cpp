#include "talk/leveller/phrases.h"

#include <cmath>

namespace bandpress {

namespace {

// Reaches are in steps to either side, and levels in dB.

/// Noise is what stays for 3 s.
constexpr std::size_t kFloorReach = 37;
constexpr Rise kAboveFloor{6.0, 10.0};
/// A voice that sounds for a second on end is sung, and is no noise however long it stays.
constexpr std::size_t kSungReach = 12;
constexpr Rise kAboveBleed{4.0, 8.0};
/// The end of a loud sound is not speech.
constexpr std::size_t kSyllableReach = 3;
constexpr Rise kNearSyllable{-32.0, -26.0};

/// A phrase's loudness leaves out what is weak, but takes in the edges of pauses, as BS.1770's blocks of 400 ms do.
constexpr std::size_t kGateReach = 10;
constexpr Rise kPassesGate{-21.0, -15.0};
constexpr std::size_t kEdgeReach = 4;

// Costs are negative logarithms of odds.

/// A step's power is taken to have a gamma distribution about its phrase's mean. This is the shape, made smaller
/// because neighbouring steps say much the same.
constexpr double kShape = 0.3;
constexpr double kCutInSpeech = 8.0;
constexpr double kCutInPause = 0.3;
constexpr std::size_t kPauseReach = 2;
/// A cut costs up to 1 less in a dip between syllables.
constexpr Rise kDip{0.0, 20.0};
constexpr double kShortPhrase = 5.0;
constexpr Rise kLongEnough{0.0, 15.0};
constexpr Rise kVoicedEnough{0.0, 8.0};

/// A short phrase without a vowel may be a breath. Its loudness counts only where there is no other.
constexpr Rise kHasVowel{2.0, 5.0};

constexpr double kBreathWeight = 1e-5;

/// A phrase that is less likely, or less active, than this changes nothing.
constexpr double kNegligible = 1e-15;

/// What a step adds to a phrase, or what a phrase holds.
struct PhraseSums {
  double active = 0.0;
  double activePower = 0.0;
  double voiced = 0.0;
  double gated = 0.0;
  double gatedPower = 0.0;

  void add(const PhraseSums& step) {
    *this = {active + step.active, activePower + step.activePower, voiced + step.voiced, gated + step.gated,
             gatedPower + step.gatedPower};
  }
  /// How much its loudness counts. A phrase without speech has none.
  [[nodiscard]] double weight() const { return std::min(gated, 1.0) * std::max(kBreathWeight, kHasVowel(voiced)); }
  [[nodiscard]] double cost() const {
    const double misfit = active > kNegligible ? kShape * active * std::log(activePower / active) : 0.0;
    return misfit + kShortPhrase * (1.0 - std::max(kLongEnough(active), kVoicedEnough(voiced)));
  }
};

std::vector<PhraseSums> sharesOf(const StepValues& power, const StepValues& voiced, const Phrases& phrases) {
  StepValues gated = highestAround(phrases.level, kGateReach);
  for (std::size_t i = 0; i < gated.size(); ++i)
    gated[i] = phrases.activity[i] * kPassesGate(phrases.level[i] - gated[i]);
  gated = highestAround(gated, kEdgeReach);
  std::vector<PhraseSums> shares;
  for (std::size_t i = 0; i < gated.size(); ++i) {
    const double active = phrases.activity[i];
    shares.push_back({active, active * power[i], active * voiced[i], gated[i], gated[i] * power[i]});
  }
  return shares;
}

/// Of a cut before each step.
StepValues cutCosts(const Phrases& phrases) {
  StepValues costs = meanAround(phrases.activity, kPauseReach);
  const StepValues syllable = highestAround(phrases.level, kSyllableReach);
  for (std::size_t i = 0; i < costs.size(); ++i)
    costs[i] = std::lerp(kCutInPause, kCutInSpeech - kDip(syllable[i] - phrases.level[i]), costs[i]);
  return costs;
}

/// For each step, `longest` values: if a phrase ends with that step, the chance that it is 1, 2, ... steps long.
std::vector<double> chancesOfLengths(const std::vector<PhraseSums>& shares, const StepValues& cuts,
                                     std::size_t longest) {
  std::vector<double> chances(shares.size() * longest);
  StepValues costBefore(shares.size() + 1);
  for (std::size_t last = 0; last < shares.size(); ++last) {
    const auto row = std::span{chances}.subspan(last * longest, std::min(longest, last + 1));
    PhraseSums phrase;
    for (std::size_t back = 0; back < row.size(); ++back) {
      phrase.add(shares[last - back]);
      row[back] = costBefore[last - back] + cuts[last - back] + phrase.cost();
    }
    const double least = std::ranges::min(row);
    double sum = 0.0;
    for (double& value : row) sum += value = std::exp(least - value);
    for (double& value : row) value /= sum;
    costBefore[last + 1] = least - std::log(sum);
  }
  return chances;
}

/// Walks back from the end, and gives each step the means over the phrases that may hold it.
void describePhrases(const std::vector<PhraseSums>& shares, const std::vector<double>& chances, Phrases& phrases) {
  const std::size_t count = shares.size();
  const std::size_t longest = chances.size() / count;
  StepValues cutBefore(count + 1);
  cutBefore[count] = 1.0;
  StepValues weights(count);
  struct Means {
    double weight, loudness, spoken, voiced;
  };
  std::vector<Means> byLength(longest);
  for (std::size_t last = count; last-- > 0;) {
    const std::size_t lengths = std::min(longest, last + 1);
    PhraseSums phrase;
    for (std::size_t back = 0; back < lengths; ++back) {
      phrase.add(shares[last - back]);
      const double chance = cutBefore[last + 1] * chances[last * longest + back];
      cutBefore[last - back] += chance;
      const double weight = chance * phrase.weight();
      const double loudness = weight > kNegligible ? levelOfPower(phrase.gatedPower / phrase.gated) : 0.0;
      byLength[back] = {weight > kNegligible ? weight : 0.0, weight * loudness, chance * phrase.active,
                        chance * phrase.voiced};
    }
    Means sum{};
    for (std::size_t back = lengths; back-- > 0;) {
      const Means& next = byLength[back];
      weights[last - back] += sum.weight += next.weight;
      phrases.loudness[last - back] += sum.loudness += next.loudness;
      phrases.spoken[last - back] += sum.spoken += next.spoken;
      phrases.voiced[last - back] += sum.voiced += next.voiced;
    }
  }
  for (std::size_t i = 0; i < count; ++i)
    phrases.loudness[i] = weights[i] > 0.0 ? phrases.loudness[i] / weights[i] : phrases.level[i];
}

}  // namespace

Phrases findSpeech(const VoiceSteps& voice) {
  const StepValues level = each(levelOfPower, voice.power);
  const StepValues floor = opened(level, kFloorReach);
  const auto activityOf = [](double own, double noise, double syllable, double bleed, double talk, double sung) {
    return talk * std::max(sung, kAboveFloor(own - noise)) * kNearSyllable(own - syllable) *
           kAboveBleed(own - levelOfPower(bleed));
  };
  const StepValues zeros(level.size());
  return {level,
          floor,
          each(activityOf, level, floor, highestAround(level, kSyllableReach), voice.bleed, voice.talk,
               opened(voice.voice, kSungReach)),
          zeros,
          zeros,
          zeros};
}

Phrases findPhrases(const VoiceSteps& voice, std::size_t longest) {
  Phrases phrases = findSpeech(voice);
  if (std::ranges::max(phrases.activity) == 0.0) {
    phrases.loudness = phrases.level;
    return phrases;
  }
  const std::vector<PhraseSums> shares = sharesOf(voice.power, voice.voice, phrases);
  describePhrases(shares, chancesOfLengths(shares, cutCosts(phrases), longest), phrases);
  return phrases;
}

}  // namespace bandpress
