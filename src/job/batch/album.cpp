#include "job/batch/album.h"

#include <algorithm>
#include <atomic>

#include "bandpress/core/relay.h"

#include "engine/output/loudness_target.h"
#include "job/take.h"
#include "meter/dither.h"

namespace bandpress {

namespace {

/// How far the audio is followed.
enum class Depth { Unlimited, Limited, Encoded };

/// The album is processed afresh for each measurement, and kept nowhere.
class Album {
 public:
  Album(const std::vector<std::span<const Job>>& takes, std::size_t workers)
      : takes_{takes},
        planner_{*takes.front().front().planner},
        output_{planner_.preset().settings.output},
        workers_{std::min(workers, takes.size())} {}

  Decibels gain(Warnings& warnings) {
    const LoudnessHistogram unlimited = measure({}, Depth::Unlimited);
    const Decibels headroom{output_.ceiling ? -HUGE_VAL : HUGE_VAL};  // the peaks are unknown, so any gain may limit
    GainSearch search = searchGain(output_, !holdsSound_, unlimited, headroom,
                                   [&](Decibels gain) { return measure(gain, Depth::Limited); });
    if (search.met && isLossy_) search = afterEncoding(search.gain);
    warnOfGain(search, output_, warnings);
    return search.gain;
  }

 private:
  /// An encoder changes the loudness a little, and so does the room that its peaks need.
  GainSearch afterEncoding(Decibels gain) {
    constexpr int kMostTrials = 4;
    constexpr double kLeastSlope = 0.25;
    const Decibels target = output_.loudness.value_or(Decibels{});
    const Decibels most = mostGain(output_, !holdsSound_);
    GainSearch last;
    for (int trial = 0; trial < kMostTrials && !last.met && last.restraint == Restraint::None; ++trial) {
      const Decibels loudness = measure(gain, Depth::Encoded).integrated();
      const double slope =
          trial == 0 ? 1.0 : std::clamp((loudness - last.loudness) / (gain - last.gain), kLeastSlope, 1.0);
      last = {gain, loudness, meets(loudness, target)};
      if (loudness == kSilence) break;
      if (gain >= most && loudness < target && !last.met) last.restraint = Restraint::MaxGain;
      gain = std::min(most, gain + (target - loudness) / slope);
    }
    return last;
  }

  LoudnessHistogram measure(Decibels gain, Depth depth) {
    LoudnessHistogram album;
    Turnstile inOrder;
    Relay::run(workers_, [&](const Turn& turn) {
      const auto index = static_cast<std::size_t>(turn.index);
      if (index >= takes_.size()) return false;
      LoudnessHistogram take;
      try {
        take = measureTake(takes_[index], gain, depth);
      } catch (const Error&) {
        // The file is no part of the album, and is reported when its turn to be written comes.
      }
      inOrder.pass(turn, [&] { album.include(take); });
      return true;
    });
    return album;
  }

  LoudnessHistogram measureTake(std::span<const Job> jobs, Decibels gain, Depth depth) {
    std::vector<Warnings> unheard(jobs.size());  // the run that writes the files gives them again
    const Take take{jobs, unheard};
    RunOptions options = take.runOptions();
    options.loudnessGain = gain;
    if (!holdsSound_ && !holdsOnlyDither(take.recording(), options.inputStep)) holdsSound_ = true;
    if (options.trialEncoding) isLossy_ = true;
    if (depth != Depth::Encoded) options.trialEncoding = nullptr;
    const Plan& plan = planner_.trialPlanFor(take.info().format.rate, depth != Depth::Unlimited);
    const auto render = [&](Sink& sink) { run(plan, take.recording(), sink, options, unheard.front()); };
    LoudnessMeter meter{take.outputFormat(), {}, monoPlaybackOf(output_)};
    if (options.trialEncoding)
      options.trialEncoding(render, meter);
    else
      render(meter);
    return meter.histogram();
  }

  const std::vector<std::span<const Job>>& takes_;
  Planner& planner_;
  const OutputSettings& output_;
  std::size_t workers_;
  // The first measurement finds these.
  std::atomic<bool> holdsSound_{false};
  std::atomic<bool> isLossy_{false};
};

}  // namespace

Decibels findAlbumGain(const std::vector<std::span<const Job>>& takes, std::size_t workers, Warnings& warnings) {
  return Album{takes, workers}.gain(warnings);
}

}  // namespace bandpress
