#include "talk/leveller/survey.h"

#include <fmt/format.h>
#include <map>
#include <numeric>

#include "bandpress/meter/loudness.h"

#include "core/speakers.h"
#include "meter/k_weighting.h"
#include "talk/leveller/bleed.h"
#include "talk/leveller/phrases.h"
#include "talk/steps/sweep.h"

namespace bandpress {

namespace {

// Durations are in steps of 40 ms, and levels in dB.

constexpr std::size_t kLevellerChunk = 2250;
/// All that the rules look at, but for the phrases themselves.
constexpr std::size_t kRulesMargin = 100;

/// What is left of a sound's power one step later, in a room whose reverberation lasts 0.6 s.
constexpr double kRoomDecay = 0.4;
/// BS.1770's block is 400 ms long.
constexpr std::size_t kBlockReach = 5;

/// Only whole phrases tell how even a voice is.
constexpr Rise kWholePhrase{10.0, 20.0};
constexpr double kLeastSpeech = 5.0;
/// A floor that is further down is digital silence.
constexpr double kDeepestFloor = 120.0;

/// One voice that does not move has phrases whose loudness deviates by about 2 dB. Those are left alone.
constexpr Rise kUneven{2.2, 2.9};
constexpr Decibels kEvenTolerance{5.0};

/// A burst of laughter can rule the loudness of a recording, and would put all talk out of range.
constexpr Decibels kMostOverUsual{8.0};

/// The parts of Phrases, in the order of their rows.
constexpr std::array kPhraseRows{&Phrases::level, &Phrases::floor, &Phrases::activity, &Phrases::loudness,
                                 &Phrases::voiced};

std::string nameOf(const LinkGroup& group, std::size_t groups) {
  return groups == 1 ? "the audio" : nameOfChannels(group);
}

/// Sums over the steps of one group, each weighted by how surely it is speech.
struct SpeechTally {
  double speech = 0.0;
  double loudness = 0.0;
  double squaredLoudness = 0.0;
  double floored = 0.0;  ///< speech over noise, not over digital silence
  double floor = 0.0;

  void add(const Phrases& phrases, std::size_t step) {
    const double weight = phrases.activity[step] * kWholePhrase(phrases.spoken[step]);
    const double own = phrases.loudness[step];
    speech += weight;
    loudness += weight * own;
    squaredLoudness += weight * own * own;
    if (own - phrases.floor[step] > kDeepestFloor) return;
    floored += weight;
    floor += weight * phrases.floor[step];
  }

  void conclude(LevellerFindings& findings) const {
    const Decibels unit = loudnessOfPower(1.0);
    if (floored > 0.0) findings.floor = Decibels{floor / floored} + unit;
    findings.idle = speech < kLeastSpeech || findings.loudness == kSilence;
    if (findings.idle) return;
    const double mean = loudness / speech;
    findings.speech = Decibels{mean} + unit;
    findings.tolerance =
        kEvenTolerance * (1.0 - kUneven(std::sqrt(std::max(0.0, squaredLoudness / speech - mean * mean))));
  }
};

/// The mean power of each stretch of music in one group.
class Jingles {
 public:
  void add(FrameCount frame, bool isMusic, double power) {
    if (isMusic && !within_) stretches_.emplace(frame, Sums{});
    within_ = isMusic;
    if (!isMusic) return;
    Sums& sums = stretches_.rbegin()->second;
    sums = {sums.power + power, sums.steps + 1.0};
  }
  /// Of the stretch that holds this frame.
  [[nodiscard]] double levelAt(FrameCount frame) const {
    const Sums& sums = std::prev(stretches_.upper_bound(frame))->second;
    return levelOfPower(sums.power / sums.steps);
  }

 private:
  struct Sums {
    double power = 0.0;
    double steps = 0.0;
  };
  std::map<FrameCount, Sums> stretches_;  ///< by their first frames
  bool within_ = false;
};

/// Three sweeps: for the bleed between microphones, for the phrases, and for the gains.
class GainPlanner {
 public:
  GainPlanner(const Course& powers, const std::vector<LinkGroup>& groups, const Timeline& timeline,
              const SpoolMaker& spools)
      : powers_{powers},
        groups_{groups},
        timeline_{timeline},
        spools_{spools},
        findings_(groups.size()),
        jingles_(groups.size()),
        phrases_{groups.size() * kPhraseRows.size(), powers.grid(), spools} {}

  void findBleed() {
    if (groups_.size() < 2 || groups_.size() > BleedTally::kMostGroups) return;
    BleedTally bleed{groups_.size()};
    sweep(powers_, &timeline_.course, {kLevellerChunk, kRulesMargin}, [&](const Passage& passage) {
      std::vector<StepValues> levels(passage.chunk());
      std::vector<StepValues> activities(passage.chunk());
      for (std::size_t g = 0; g < groups_.size(); ++g) {
        const StepValues smooth = meanAround(passage.row(g), 1);
        const StepValues activity = findSpeech(voiceIn(passage, g)).activity;
        for (std::size_t n = 0; n < passage.chunk(); ++n) {
          levels[n].push_back(levelOfPower(smooth[passage.first() + n]));
          activities[n].push_back(activity[passage.first() + n]);
        }
      }
      for (std::size_t n = 0; n < passage.chunk(); ++n) bleed.add(levels[n], activities[n]);
    });
    for (std::size_t g = 0; g < groups_.size(); ++g) findings_[g].bleed = bleed.bleedInto(g);
  }

  /// No phrase is longer than `longest` steps.
  const std::vector<LevellerFindings>& findAllPhrases(std::size_t longest) {
    std::vector<SpeechTally> tallies(groups_.size());
    LoudnessHistogram blocks;
    sweep(powers_, &timeline_.course, {kLevellerChunk, kRulesMargin + 2 * longest}, [&](const Passage& passage) {
      Buffer chunk{phrases_.rows(), passage.chunk()};
      for (std::size_t g = 0; g < groups_.size(); ++g) {
        const VoiceSteps voice = voiceIn(passage, g);
        const Phrases phrases = findPhrases(voice, longest);
        for (std::size_t row = 0; row < kPhraseRows.size(); ++row)
          passage.keep(phrases.*kPhraseRows.at(row), chunk[g * kPhraseRows.size() + row]);
        const StepValues music = musicIn(passage, g);
        const StepValues nearMusic = highestAround(music, kBlockReach);
        const StepValues nearTalk = highestAround(voice.talk, kBlockReach);
        const StepValues blockPower = meanAround(voice.power, kBlockReach);
        for (std::size_t i = passage.first(); i < passage.end(); ++i) {
          tallies[g].add(phrases, i);
          jingles_[g].add(passage.frameOf(i), music[i] > 0.0, voice.power[i]);
          if (nearTalk[i] > 0.5 && nearMusic[i] == 0.0) blocks.add(blockPower[i]);
        }
      }
      phrases_.append(chunk.block());
    });
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      findings_[g].loudness = blocks.levelFree();
      tallies[g].conclude(findings_[g]);
    }
    const Decibels usual = std::ranges::max(findings_, {}, &LevellerFindings::speech).speech;
    for (LevellerFindings& findings : findings_)
      if (usual > kSilence) findings.loudness = std::min(findings.loudness, usual + kMostOverUsual);
    return findings_;
  }

  [[nodiscard]] Course planGains(const LevellerSettings& settings) const {
    Course gains{groups_.size(), powers_.grid(), spools_};
    sweep(phrases_, &timeline_.course, {kLevellerChunk, kRulesMargin}, [&](const Passage& passage) {
      Buffer chunk{groups_.size(), passage.chunk()};
      for (std::size_t g = 0; g < groups_.size(); ++g) {
        if (findings_[g].idle)
          std::ranges::fill(chunk[g], 1.0F);
        else
          passage.keep(each([](double gain) { return toLinear({gain}); }, gainsIn(passage, g, settings)), chunk[g]);
      }
      gains.append(chunk.block());
    });
    return gains;
  }

 private:
  [[nodiscard]] StepValues laneIn(const Passage& passage, std::size_t group, Timeline::Lane lane) const {
    return passage.beside(timeline_.rowOf(groups_[group], lane));
  }
  [[nodiscard]] StepValues musicIn(const Passage& passage, std::size_t group) const {
    return each([](double music) { return music > 0.5; }, laneIn(passage, group, Timeline::Music));
  }

  [[nodiscard]] VoiceSteps voiceIn(const Passage& passage, std::size_t group) const {
    VoiceSteps voice{
        passage.row(group), laneIn(passage, group, Timeline::Talk), laneIn(passage, group, Timeline::Voice), {}};
    voice.bleed.resize(voice.power.size());
    const std::vector<Decibels>& bleed = findings_[group].bleed;
    for (std::size_t other = 0; other < bleed.size(); ++other) {
      const StepValues power = passage.row(other);
      const double share = toPower(bleed[other]);
      double ringing = 0.0;
      for (std::size_t i = 0; i < power.size(); ++i)
        voice.bleed[i] += share * (ringing = std::max(ringing * kRoomDecay, power[i]));
    }
    return voice;
  }

  [[nodiscard]] StepValues gainsIn(const Passage& passage, std::size_t group, const LevellerSettings& settings) const {
    Phrases phrases;
    for (std::size_t row = 0; row < kPhraseRows.size(); ++row)
      phrases.*kPhraseRows.at(row) = passage.row(group * kPhraseRows.size() + row);
    SceneSteps scene{musicIn(passage, group), laneIn(passage, group, Timeline::Bed),
                     laneIn(passage, group, Timeline::Height), phrases.level};
    for (std::size_t i = 0; i < scene.music.size(); ++i)
      if (scene.music[i] > 0.0) scene.loudness[i] = jingles_[group].levelAt(passage.frameOf(i));
    return levellerGains(phrases, scene, settings, findings_[group]);
  }

  const Course& powers_;
  const std::vector<LinkGroup>& groups_;
  const Timeline& timeline_;
  const SpoolMaker& spools_;
  std::vector<LevellerFindings> findings_;
  std::vector<Jingles> jingles_;
  Course phrases_;
};

}  // namespace

LevellerSurvey::LevellerSurvey(const Format& format, std::vector<LinkGroup> groups, SpoolMaker spools)
    : groups_{std::move(groups)},
      spools_{std::move(spools)},
      stepper_{format.channels, 2 * timelineStep(format.rate)},
      column_(groups_.size()),
      powers_{groups_.size(), {static_cast<FrameCount>(stepper_.frames() / 2), stepper_.frames()}, spools_} {
  for (std::size_t channel = 0; channel < format.channels; ++channel) energies_.emplace_back(kWeighting(format.rate));
}

void LevellerSurvey::write(ConstBlock block) {
  stepper_.feed(block, {}, [&](FrameCount, ConstBlock step, Block) {
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      double energy = 0.0;
      for (const std::size_t channel : groups_[g]) {
        energies_[channel].add(step[channel]);
        energy += energies_[channel].take();
      }
      column_[g] = static_cast<float>(energy / static_cast<double>(step.frames()));
    }
    powers_.add(column_);
  });
}

Levelling LevellerSurvey::finish(const LevellerSettings& settings, const Timeline& timeline, Warnings& warnings) {
  constexpr Hertz kStepRate{25.0};
  write(Buffer{energies_.size(), stepper_.frames()}.block());  // silence completes the last step
  powers_.flush();
  GainPlanner planner{powers_, groups_, timeline, spools_};
  planner.findBleed();
  const std::vector<LevellerFindings>& findings = planner.findAllPhrases(framesIn(settings.window, kStepRate));
  for (std::size_t g = 0; g < groups_.size(); ++g)
    if (findings[g].idle)
      warnings.add(fmt::format("the leveller leaves {} alone: it found {}no speech to level",
                               nameOf(groups_[g], groups_.size()),
                               timeline.of(groups_[g]).music > 0.0 ? "music, and " : ""));
  return {findings, planner.planGains(settings)};
}

}  // namespace bandpress
