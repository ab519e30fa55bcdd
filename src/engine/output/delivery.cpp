#include "engine/output/delivery.h"

#include <fmt/format.h>
#include <algorithm>
#include <numeric>

#include "bandpress/meter/figures.h"

#include "engine/output/finisher.h"
#include "engine/output/forecast.h"
#include "engine/output/loudness_target.h"
#include "meter/dither.h"
#include "meter/half_rate.h"

namespace bandpress {

namespace {

constexpr int kMostEncodings = 7;
/// What an encoder adds to the highest peak varies by about this much between two nearly equal inputs.
constexpr Decibels kEncodingScatter{0.15};
constexpr int kMostForecasts = 2;
constexpr Decibels kLargeCut{0.7};
/// A forecast of the loudness is not surer than this.
constexpr Decibels kSlightLoss{0.02};
/// More drive than this, for the encoder's sake alone, is worth a warning.
constexpr Decibels kHeavyExtraDrive{6.0};
/// Against the ceiling. White noise that is heavily limited has about this at half its rate, and passes by 0.15 dB.
constexpr Decibels kStrongAtHalfRate{-12.0};

/// Decides the gain and the limiter's ceiling.
class Delivery {
 public:
  Delivery(const Consignment& consignment, Outcome& outcome, Warnings& warnings)
      : input_{consignment.input},
        output_{consignment.plan.settings().output},
        options_{consignment.options},
        outcome_{outcome},
        warnings_{warnings},
        finisher_{consignment},
        finish_{options_.loudnessGain.value_or(Decibels{}),
                output_.ceiling && options_.limiterCeiling ? options_.limiterCeiling : output_.ceiling},
        target_{options_.loudnessGain ? std::nullopt : output_.loudness},
        ceiling_{options_.limiterCeiling ? std::nullopt : output_.ceiling} {}

  void into(Sink& sink) {
    // A loop's gain is settled, but what one encoded round measures must be known.
    const bool fitsEncoder = options_.trialEncoding && (target_ || ceiling_ || (options_.loop && output_.loudness));
    if (target_ || fitsEncoder) measure();
    if (target_) searchFor(*target_);
    const Decibels plainGain = finish_.gain;
    if (fitsEncoder) fitToEncoder();
    if (target_ && finisher_.wouldClip(finish_)) measureClipped();
    write(sink);
    report(finish_.gain - plainGain);
  }

 private:
  [[nodiscard]] LoudnessMeter newMeter() const {
    return LoudnessMeter{finisher_.format(), {}, monoPlaybackOf(output_)};
  }

  void write(Sink& sink) {
    HalfRateMeter halfRate{finisher_.format().channels};
    Tee both;
    both.add(sink);
    if (output_.ceiling) both.add(halfRate);
    finisher_.write(finish_, both, outcome_, {options_.limiterTap, options_.unlimitedTap});
    outcome_.targetGain = finish_.gain;
    if (output_.ceiling && halfRate.largest() > *output_.ceiling + kStrongAtHalfRate)
      warnings_.add(
          fmt::format("the ceiling of {:g} dBTP may be passed between the samples: the audio is strong right at half "
                      "its rate, where no true-peak meter is exact",
                      output_.ceiling->value));
  }

  void measure() {
    LoudnessMeter meter = newMeter();
    finisher_.keep(meter);
    unlimited_ = meter.histogram();
    isTooShort_ = meter.isTooShort();
    onlyDither_ = target_ && unlimited_.levelFree() < *target_ && holdsOnlyDither(input_, options_.inputStep) &&
                  (!output_.addSidechain || !options_.sidechain || holdsOnlyDither(*options_.sidechain, 0.0));
  }

  void searchFor(Decibels loudness) {
    if (unlimited_.levelFree() == kSilence) return;
    OutputSettings aim = output_;
    aim.loudness = loudness;
    const Decibels first = std::min(loudness - unlimited_.levelFree(), mostGain(output_, onlyDither_));
    const Decibels headroom = finisher_.headroomFor({first, finish_.ceiling});
    const auto metered = [&](const auto& render) {
      return [&, render](Decibels gain) {
        LoudnessMeter trial = newMeter();
        render(gain, trial);
        return trial.histogram();
      };
    };
    const auto limited = metered([&](Decibels gain, Sink& sink) {
      finisher_.write({gain, finish_.ceiling}, sink, outcome_);
    });
    const auto sketched =
        metered([&](Decibels gain, Sink& sink) { finisher_.sketch(gain, finish_.ceiling.value_or(Decibels{}), sink); });
    search_ = finisher_.masks() ? searchGainBySketch(aim, onlyDither_, unlimited_, headroom, sketched, limited)
                                : searchGain(aim, onlyDither_, unlimited_, headroom, limited);
    finish_.gain = search_.gain;
  }

  void measureClipped() {
    LoudnessMeter meter = newMeter();
    finisher_.write({.gain = finish_.gain, .clips = true}, meter, outcome_);
    search_.loudness = meter.histogram().integrated();
    if (search_.met)
      search_.restraint =
          meets(search_.loudness, output_.loudness.value_or(Decibels{})) ? Restraint::None : Restraint::Clipping;
  }

  EncodedFigures tryEncoding() {
    LoudnessMeter loudness = newMeter();
    const auto render = [&](Sink& encoder) { finisher_.write(finish_, encoder, outcome_); };
    if (options_.outputEncoding) {
      const Decibels truePeak = options_.outputEncoding(render, loudness);
      return {loudness.histogram().integrated(), truePeak};
    }
    FigureMeter figures{finisher_.format()};
    Tee decoded;
    decoded.add(loudness);
    decoded.add(figures);
    options_.trialEncoding(render, decoded);
    return {loudness.histogram().integrated(), figures.finish().truePeak};
  }

  void lowerCeiling(Decibels cut) {
    const Decibels unlimitedPeak = finisher_.peak() + finish_.gain;
    finish_.ceiling = std::min(finish_.ceiling.value_or(unlimitedPeak), unlimitedPeak) - cut;
  }

  /// After a large change the audio is another, and so the encoder is asked again.
  void anticipateEncoder() {
    const auto render = [&](Sink& sink) { finisher_.write(finish_, sink, outcome_); };
    const std::pair plain{finish_, search_};
    Decibels loss{};
    Decibels lowered{};
    for (int round = 0; round < kMostForecasts; ++round) {
      const std::optional<Forecast> forecast =
          forecastEncoding(render, finisher_.format(), finisher_.frames(), options_);
      if (!forecast) return;
      const Decibels cut = ceiling_ ? std::max(forecast->truePeak - *ceiling_, -lowered) : Decibels{};
      if (cut != Decibels{}) lowerCeiling(cut);
      lowered = lowered + cut;
      const Decibels earlier = std::exchange(loss, std::clamp(forecast->loss, -kMostAimOff, kMostAimOff));
      const Decibels change{std::abs((loss - earlier).value)};
      if (target_ && (cut != Decibels{} || change > kSlightLoss)) searchFor(*target_ + loss);
      if (cut < kLargeCut) break;
    }
    // A margin for a guess must not cost the target.
    if (plain.second.met && !search_.met) {
      std::tie(finish_, search_) = plain;
    } else if (target_ && search_.met) {
      // What the search has left would add to the forecast's own error.
      const Decibels rest = std::min(*target_ + loss - search_.loudness, mostGain(output_, onlyDither_) - finish_.gain);
      finish_.gain = finish_.gain + rest;
      search_.loudness = search_.loudness + rest;
    }
  }

  /// A lossy encoder adds to the peaks and changes the loudness a little. Each trial encoding tells how far to lower
  /// the limiter's ceiling, and how far to aim off. But harder limiting makes an encoder add more, so the last trials
  /// give up the target and only turn the audio down.
  void fitToEncoder() {
    if (options_.sampleEncoding) anticipateEncoder();
    for (int trial = 1;; ++trial) {
      const EncodedFigures encoded = outcome_.encoded.emplace(tryEncoding());
      const bool overshoots = ceiling_ && encoded.truePeak > *ceiling_;
      const std::optional<Decibels> aim =
          target_ ? aimThroughEncoder(*target_, search_, encoded.loudness, trial, overshoots) : std::nullopt;
      if ((!overshoots && !aim) || trial == kMostEncodings) return;
      if (overshoots) {
        const Decibels cut = encoded.truePeak - *ceiling_ + kEncodingScatter * trial;
        lowerCeiling(cut);
        if (target_ && trial >= kEncodingsForTarget) finish_.gain = finish_.gain - cut;
      }
      if (aim) searchFor(*aim);
    }
  }

  /// The search hears the audio before it is rounded. With dither the error is white, and its RMS a third of its most.
  void warnOfDither(Decibels target) {
    constexpr Decibels kWeightOfWhiteNoise{3.0};
    constexpr Decibels kNoticeable{0.02};
    const std::vector<double> weights = channelWeights(finisher_.format());
    const double speakers =
        weights.size() == 1 && output_.dualMono ? 2.0 : std::accumulate(weights.begin(), weights.end(), 0.0);
    const Decibels noise = toDecibels(options_.roundingError / 3.0) + kWeightOfWhiteNoise + powerToDecibels(speakers);
    if (const Decibels added = powerToDecibels(1.0 + toPower(noise - target)); added > kNoticeable)
      warnings_.add(
          fmt::format("the file may miss its target of {:g} LUFS by about {:.2f} LU, which its dither adds; --encoding "
                      "chooses more bits",
                      target.value, added.value));
  }

  void report(Decibels extraDrive) {
    const std::optional<EncodedFigures>& encoded = outcome_.encoded;
    outcome_.limiterCeiling = finish_.ceiling;
    if (ceiling_ && encoded && encoded->truePeak > *ceiling_)
      warnings_.add(fmt::format(
          "the ceiling of {:g} dBTP cannot be held: the encoded file reaches {:+.2f} dBTP; raise the bitrate",
          ceiling_->value, encoded->truePeak.value));
    if (extraDrive > kHeavyExtraDrive)
      warnings_.add(
          fmt::format("the encoder adds so much to the peaks that the limiter is driven {:.0f} dB harder for it; "
                      "raise the bitrate or lower the target",
                      extraDrive.value));
    if (output_.ceiling && !finisher_.holds(*output_.ceiling))
      warnings_.add(
          fmt::format("the ceiling of {:g} dBTP may be passed, as it is only a few steps of this encoding; --encoding "
                      "chooses more bits",
                      output_.ceiling->value));
    if (output_.loudness) warnOfDither(*output_.loudness);
    if (!target_) return;
    search_.gain = finish_.gain;
    if (encoded && encoded->loudness != kSilence) search_.loudness = encoded->loudness;
    search_.met = meets(search_.loudness, *target_);
    outcome_.loudness = search_;
    warnOfGain(search_, output_, warnings_);
    if (isTooShort_ && search_.met)
      warnings_.add("the audio is shorter than 400 ms, so its loudness is taken over its whole length");
  }

  const Recording& input_;
  const OutputSettings& output_;
  const RunOptions& options_;
  Outcome& outcome_;
  Warnings& warnings_;
  Finisher finisher_;
  Finish finish_;
  // What the finished audio must meet, unless the options have settled it.
  std::optional<Decibels> target_;
  std::optional<Decibels> ceiling_;
  LoudnessHistogram unlimited_;
  bool isTooShort_ = false;
  bool onlyDither_ = false;
  GainSearch search_;
};

}  // namespace

void deliver(const Consignment& consignment, Sink& output, Outcome& outcome, Warnings& warnings) {
  Delivery{consignment, outcome, warnings}.into(output);
}

}  // namespace bandpress
