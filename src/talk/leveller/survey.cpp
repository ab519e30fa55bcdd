#include <fmt/format.h>
#include <fmt/ranges.h>

#include "meter/k_weighting.h"
#include "talk/leveller/leveller.h"

namespace bandpress {

namespace {

// Durations are in steps, and levels in dB.

/// BS.1770's block of 400 ms, at every other step.
constexpr std::size_t kBlockSteps = 10;
constexpr std::size_t kBlockHop = 2;

/// Only whole phrases tell how even a voice is.
constexpr Rise kWholePhrase{10.0, 20.0};
constexpr double kLeastSpeech = 5.0;
/// Talk has gaps that lie far below its phrases. Music, for the most part, has none.
constexpr Rise kClearGaps{12.0, 16.0};
constexpr double kLeastClearShare = 0.3;
/// A floor that is further down is digital silence.
constexpr double kDeepestFloor = 120.0;

/// One voice that does not move has phrases whose loudness deviates by about 2 dB. Those are left alone.
constexpr Rise kUneven{2.2, 2.9};
constexpr Decibels kEvenTolerance{5.0};

std::string nameOf(const LinkGroup& group, std::size_t channels) {
  if (group.size() == channels) return "the audio";

  return fmt::format("channel{} {}", group.size() > 1 ? "s" : "", fmt::join(countedFromOne(group), ", "));
}

}  // namespace

LevellerSurvey::LevellerSurvey(const Format& format, const std::vector<LinkGroup>& groups)
    : groups_{groups},
      channels_{format.channels},
      stepper_{format.channels, framesIn(VoiceMeter::kStep, format.rate)},
      history_{groups, format.rate, LevellerSettings{}.window},
      tallies_(groups.size()),
      bleed_{groups.size()} {}

void LevellerSurvey::write(ConstBlock block) {
  stepper_.feed(block, {}, [&](FrameCount index, ConstBlock step, Block) {
    if (history_.hear(index, step)) tallyChunk();
  });
}

void LevellerSurvey::tallyChunk() {
  std::vector<StepValues> levels(TalkHistory::kChunk);
  std::vector<StepValues> activities(TalkHistory::kChunk);
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const Phrases phrases = history_.phrases(g);
    const StepValues& power = history_.power(g);
    const StepValues smooth = meanAround(power, 1);
    Tally& tally = tallies_[g];
    for (std::size_t n = 0; n < TalkHistory::kChunk; ++n) {
      const std::size_t i = history_.margin() + n;
      if (n % kBlockHop == 0) blocks_.add(std::reduce(&power[i], &power[i + kBlockSteps]) / kBlockSteps);
      levels[n].push_back(levelOfPower(smooth[i]));
      activities[n].push_back(phrases.activity[i]);

      const double weight = phrases.activity[i] * kWholePhrase(phrases.spoken[i]);
      const double loudness = phrases.loudness[i];
      const double depth = loudness - phrases.floor[i];
      tally.speech += weight;
      tally.loudness += weight * loudness;
      tally.squaredLoudness += weight * loudness * loudness;
      tally.clear += weight * kClearGaps(depth);
      if (depth > kDeepestFloor) continue;
      tally.floored += weight;
      tally.floor += weight * phrases.floor[i];
    }
  }
  for (std::size_t n = 0; n < TalkHistory::kChunk; ++n) bleed_.add(levels[n], activities[n]);
}

LevellerFindings LevellerSurvey::findingsOf(std::size_t group, Decibels loudness, Warnings& warnings) const {
  const Tally& tally = tallies_[group];
  const Decibels unit = loudnessOfPower(1.0);
  LevellerFindings findings{.loudness = loudness};
  if (tally.floored > 0.0) findings.floor = Decibels{tally.floor / tally.floored} + unit;
  const bool speaks = tally.speech >= kLeastSpeech && loudness > kSilence;
  findings.idle = !speaks || tally.clear < kLeastClearShare * tally.speech;
  if (findings.idle) {
    warnings.add(fmt::format(
        "the leveller leaves {} alone: it found {}", nameOf(groups_[group], channels_),
        speaks ? "no pauses well below the sound, as with music or very noisy speech" : "no speech to level"));
    return findings;
  }
  const double mean = tally.loudness / tally.speech;
  const double deviation = std::sqrt(std::max(0.0, tally.squaredLoudness / tally.speech - mean * mean));
  findings.speech = Decibels{mean} + unit;
  findings.tolerance = kEvenTolerance * (1.0 - kUneven(deviation));
  findings.bleed = bleed_.bleedInto(group);
  return findings;
}

std::vector<LevellerFindings> LevellerSurvey::finish(Warnings& warnings) {
  // Silence carries the last steps into a chunk.
  const Buffer silence{channels_, stepper_.frames()};
  for (std::size_t step = 0; step < TalkHistory::kChunk + history_.margin(); ++step) write(silence.block());
  const Decibels loudness = blocks_.levelFree();
  std::vector<LevellerFindings> findings;
  for (std::size_t group = 0; group < groups_.size(); ++group)
    findings.push_back(findingsOf(group, loudness, warnings));
  return findings;
}

}  // namespace bandpress
