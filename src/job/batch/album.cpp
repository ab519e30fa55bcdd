#include "job/batch/together.h"

#include <fmt/format.h>
#include <algorithm>
#include <atomic>
#include <mutex>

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
  Album(const std::vector<std::span<const Job>>& takes, std::size_t workers, Warnings& warnings)
      : takes_{takes},
        planner_{*takes.front().front().planner},
        output_{planner_.preset().settings.output},
        workers_{std::min(workers, takes.size())},
        warnings_{warnings},
        unlimited_{measure({}, Depth::Unlimited)} {}

  Decibels gain() {
    if (!isMeasured_) return {};
    const Decibels target = output_.loudness.value_or(Decibels{});
    GainSearch search = searchFor(target);
    for (int trial = 1; isLossy_ && search.loudness > kSilence; ++trial) {
      const Decibels encoded = measure(search.gain, Depth::Encoded).integrated();
      if (const std::optional<Decibels> aim = aimThroughEncoder(target, search, encoded, trial)) {
        search = searchFor(*aim);
        continue;
      }
      if (encoded > kSilence) search = {search.gain, encoded, meets(encoded, target), search.restraint};
      break;
    }
    warnOfGain(search, output_, warnings_);
    if (!output_.ceiling && !output_.avoidClipping && integerPeak_ + search.gain > Decibels{})
      warnings_.add("--album: the peaks will clip, so the album may miss its target; give --ceiling -1");
    return search.gain;
  }

 private:
  GainSearch searchFor(Decibels loudness) {
    OutputSettings aim = output_;
    aim.loudness = loudness;
    // The true peaks are unknown, so under a ceiling any gain may limit.
    const Decibels headroom = output_.ceiling ? kSilence : output_.avoidClipping ? -integerPeak_ : -kSilence;
    return searchGain(aim, !holdsSound_, unlimited_, headroom,
                      [&](Decibels gain) { return measure(gain, Depth::Limited); });
  }

  LoudnessHistogram measure(Decibels gain, Depth depth) {
    LoudnessHistogram album;
    Turnstile inOrder;
    Relay::run(workers_, [&](const Turn& turn) {
      const auto index = static_cast<std::size_t>(turn.index);
      if (index >= takes_.size()) return false;
      LoudnessHistogram take;
      std::string failure;
      try {
        take = measureTake(takes_[index], gain, depth);
      } catch (const Error& error) {
        failure = error.what();
      }
      inOrder.pass(turn, [&] {
        album.include(take);
        if (!failure.empty())
          warnings_.add(fmt::format("--album: {} does not count towards the loudness: {}",
                                    takes_[index].front().input.string(), failure));
      });
      return true;
    });
    return album;
  }

  LoudnessHistogram measureTake(std::span<const Job> jobs, Decibels gain, Depth depth) {
    std::vector<Warnings> unheard(jobs.size());  // the run that writes the files gives them again
    const Take take{jobs, unheard};
    RunOptions options = take.runOptions();
    options.loudnessGain = gain;
    const bool isLossy = options.trialEncoding != nullptr;
    if (depth != Depth::Encoded) options.trialEncoding = nullptr;

    const Plan& plan = planner_.trialPlanFor(take.info().format.rate, depth != Depth::Unlimited);
    Outcome outcome;
    const auto render = [&](Sink& sink) { outcome = run(plan, take.recording(), sink, options, unheard.front()); };
    std::optional<LoudnessMeter> last;
    const auto newMeter = [&]() -> Sink& {
      return last.emplace(take.outputFormat(), nullptr, monoPlaybackOf(output_));
    };
    const TrialEncoding encode = options.trialEncoding;
    if (Tee nowhere; encode && output_.ceiling) {
      // The run's last trial is what it delivers.
      options.trialEncoding = [&](const auto& trial, Sink& decoded) {
        Tee both;
        both.add(decoded);
        both.add(newMeter());
        encode(trial, both);
      };
      render(nowhere);
    } else if (encode) {
      encode(render, newMeter());
    } else {
      render(newMeter());
    }
    const LoudnessMeter& meter = last.value();
    if (depth != Depth::Unlimited) return meter.histogram();

    if (!holdsSound_ && !holdsOnlyDither(take.recording(), options.inputStep)) holdsSound_ = true;
    const std::scoped_lock lock{mutex_};
    isMeasured_ = true;
    isLossy_ = isLossy_ || isLossy;
    if (options.roundingError > 0.0) integerPeak_ = std::max(integerPeak_, outcome.outputPeak);
    return meter.histogram();
  }

  const std::vector<std::span<const Job>>& takes_;
  Planner& planner_;
  const OutputSettings& output_;
  std::size_t workers_;
  Warnings& warnings_;
  std::mutex mutex_;
  // The first measurement finds these.
  std::atomic<bool> holdsSound_{false};
  bool isMeasured_ = false;  ///< of any take
  bool isLossy_ = false;
  Decibels integerPeak_ = kSilence;  ///< of the takes that are written as integers
  LoudnessHistogram unlimited_;
};

}  // namespace

Decibels findAlbumGain(const std::vector<std::span<const Job>>& takes, std::size_t workers, Warnings& warnings) {
  return Album{takes, workers, warnings}.gain();
}

}  // namespace bandpress
