#include "bandpress/engine/loudness_search.h"

#include <fmt/format.h>
#include <algorithm>
#include <map>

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

/// In LU for each dB. Drive that buys less than this only flattens the audio.
constexpr double kLeastYield = 0.1;
/// How closely the gain is sought at which the yield runs out. The worth of a gain is flat there.
constexpr Decibels kKneeWidth{1.5};
/// A target may be a contract, so meeting it is worth 3 dB of drive that buys nothing else.
constexpr Decibels kWorthOfMeeting{0.3};
/// Below the first gain tried, where the peaks are not known: from the highest target down to the lowest ceiling.
constexpr Decibels kFarthestKnee{80.0};

/// The loudness that each gain tried has given.
class Trials {
 public:
  Trials(Decibels target, const std::function<Decibels(Decibels)>& loudnessAt)
      : target_{target}, loudnessAt_{loudnessAt} {}

  Decibels make(Decibels gain) { return made_[gain] = loudnessAt_(gain); }

  /// The gain after which more drive is not worth its price, from `least` up to the highest that was tried. It looks at
  /// all trials and not at one slope, because loudness can stall and rise again: behind a bump, the talk lies under the
  /// relative gate at first.
  GainSearch knee(Decibels least) {
    constexpr double kGoldenCut = 0.382;
    for (;;) {
      const auto best = worthiest();
      const bool isLast = std::next(best) == made_.end();
      const Decibels below = best->first - (best == made_.begin() ? least : std::prev(best)->first);
      const Decibels above = isLast ? Decibels{} : std::next(best)->first - best->first;
      if (std::max(below, above) <= kKneeWidth) return {best->first, best->second, meets(best->second, target_)};
      make(best->first + (isLast ? -kKneeWidth * 0.9 : (above > below ? above : -below) * kGoldenCut));
    }
  }

  /// Whether a lower gain came so near that the rest of this one was not worth its price.
  [[nodiscard]] bool isWasteful(const GainSearch& search) const {
    const auto best = worthiest();
    return best->first < search.gain &&
           worthOf(*best) > worthOf({search.gain, search.loudness}) + (search.met ? kWorthOfMeeting : Decibels{});
  }

 private:
  using Made = std::map<Decibels, Decibels>;

  [[nodiscard]] Decibels worthOf(const Made::value_type& trial) const {
    return std::min(trial.second, target_) - trial.first * kLeastYield;
  }
  [[nodiscard]] Made::const_iterator worthiest() const {
    return std::ranges::max_element(made_, {}, [&](const auto& trial) { return worthOf(trial); });
  }

  Decibels target_;
  const std::function<Decibels(Decibels)>& loudnessAt_;
  Made made_;
};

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
  const std::function loudnessAt = [&](Decibels gain) {
    return gain > headroom ? limited(gain).integrated() : unlimited.integrated(gain);
  };
  Trials trials{target, loudnessAt};
  GainSearch best;
  GainSearch last;
  Decibels gain = std::min(most, target - start);
  for (int trial = 0; trial < kMostTrials; ++trial) {
    const Decibels loudness = trials.make(gain);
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
  const bool fallsShort = !best.met && best.loudness < target && best.loudness > kSilence;
  if (best.gain > headroom && (fallsShort || trials.isWasteful(best))) {
    GainSearch knee = trials.knee(std::max(headroom, target - start - kFarthestKnee));
    if (!knee.met) knee.restraint = Restraint::Limiter;
    if (knee.gain < most) return knee;
  }
  if (best.met || gain != allowed) return best;
  best.restraint = onlyDither ? Restraint::OnlyDither : Restraint::MaxGain;
  if (best.loudness == kSilence) best.loudness = start + best.gain;  // still below the absolute gate
  return best;
}

GainSearch searchGainBySketch(const OutputSettings& output, bool onlyDither, const LoudnessHistogram& unlimited,
                              Decibels headroom, const std::function<LoudnessHistogram(Decibels)>& sketched,
                              const std::function<LoudnessHistogram(Decibels)>& limited) {
  constexpr int kMostCorrections = 6;
  /// A smaller miss is mended by a step of the gain, which yields about so many LU for each dB.
  constexpr Decibels kSmallMiss{0.2};
  constexpr double kYieldOfStep = 0.7;
  GainSearch search = searchGain(output, onlyDither, unlimited, headroom, sketched);
  if (!output.loudness || search.loudness == kSilence) return search;
  const Decibels target = *output.loudness;
  OutputSettings aim = output;
  std::optional<GainSearch> best;
  for (int trial = 0; trial < kMostCorrections; ++trial) {
    const Decibels loudness = limited(search.gain).integrated();
    if (loudness == kSilence) break;
    const Decibels miss = target - loudness;
    if (!best || std::abs(miss.value) < std::abs((target - best->loudness).value))
      best = {search.gain, loudness, meets(loudness, target),
              meets(loudness, target) ? Restraint::None : search.restraint};
    if (std::abs(miss.value) <= kSymmetricApproach.aim || (miss > Decibels{} && !search.met)) break;
    if (std::abs(miss.value) <= kSmallMiss.value) {
      search.gain = std::min(search.gain + miss / kYieldOfStep, mostGain(output, onlyDither));
    } else {
      aim.loudness = search.loudness + miss;
      search = searchGain(aim, onlyDither, unlimited, headroom, sketched);
    }
  }
  return best.value_or(search);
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
  if (search.restraint == Restraint::Clipping)
    return start + fmt::format("clipping leaves {:.1f} LUFS; give --ceiling -1", search.loudness.value);
  if (search.restraint == Restraint::Limiter)
    return start + fmt::format(
                       "{:.1f} LUFS is reached, and each further dB into the limiter would add less than {:g} LU; "
                       "lower the target, raise the ceiling or compress more",
                       search.loudness.value, kLeastYield);
  if (search.loudness == kSilence) return start + "the audio is silent, or too short to have a loudness";
  return start + fmt::format("the nearest is {:.1f} LUFS; lower the target, raise the ceiling or compress more",
                             search.loudness.value);
}

std::optional<Decibels> aimThroughEncoder(Decibels target, const GainSearch& search, Decibels encoded, int trial,
                                          bool isLowered) {
  constexpr Decibels kNearEnough{0.08};
  if (!search.met || encoded == kSilence || trial >= kEncodingsForTarget) return {};
  if (!isLowered && std::abs((encoded - target).value) <= kNearEnough.value) return {};
  return target + std::clamp(search.loudness - encoded, -kMostAimOff, kMostAimOff);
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
