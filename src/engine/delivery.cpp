#include "engine/delivery.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/meter/figures.h"

#include "engine/limiter.h"
#include "engine/loudness_target.h"
#include "engine/output_stages.h"
#include "meter/dither.h"

namespace bandpress {

namespace {

constexpr int kEncodingsForTarget = 4;
constexpr int kMostEncodings = 7;
constexpr Decibels kEncodedAim{0.08};
/// What an encoder adds to the highest peak varies by about this much between two nearly equal inputs.
constexpr Decibels kEncodingScatter{0.15};
/// An encoder that loses more than this has dropped what a gain cannot bring back.
constexpr Decibels kMostAimOff{3.0};

/// Reads audio into the first rows of a block, and its peaks, if there are any, into the next.
class AudioAndPeaks final : public Source {
 public:
  AudioAndPeaks(const Recording& audio, const Spool* peaks)
      : channels_{audio.format.channels}, audio_{audio.open()}, peaks_{peaks != nullptr ? peaks->replay() : nullptr} {}

  std::size_t read(Block block) override {
    if (peaks_) peaks_->read(block.rows(channels_, 1));
    return audio_->read(block.rows(0, channels_));
  }

 private:
  std::size_t channels_;
  std::unique_ptr<Source> audio_;
  std::unique_ptr<Source> peaks_;
};

class LastRow final : public Sink {
 public:
  explicit LastRow(Sink& sink) : sink_{sink} {}
  void write(ConstBlock block) override { sink_.write(block.rows(block.rows() - 1, 1)); }

 private:
  Sink& sink_;
};

/// The audio comes from the processors until it has been kept in a spool, and from there afterwards.
class Delivery {
 public:
  Delivery(const Consignment& consignment, Outcome& outcome, Warnings& warnings)
      : run_{consignment},
        output_{consignment.plan.settings().output},
        options_{consignment.options},
        outcome_{outcome},
        warnings_{warnings},
        format_{consignment.input.format},
        hop_{consignment.plan.hop()},
        pace_{consignment.pace},
        pass_{consignment.firstPass},
        searches_{output_.loudness && !options_.loudnessGain},
        gain_{options_.loudnessGain.value_or(Decibels{})},
        ceiling_{options_.limiterCeiling.value_or(output_.ceiling.value_or(Decibels{}))} {}

  void into(Sink& sink) {
    if (output_.addSidechain) chain_.push_back(std::make_unique<AddSidechain>(pace_));
    if (output_.gain != Decibels{}) chain_.push_back(std::make_unique<Gain>(output_.gain));
    if (options_.rateChange && options_.rateChange->rate != format_.rate) changeRate(*options_.rateChange);
    const bool fitsEncoder = options_.trialEncoding && (searches_ || choosesCeiling());
    if (searches_ || fitsEncoder) measure();
    if (searches_) searchFor(*output_.loudness);
    if (fitsEncoder) fitToEncoder();
    finish(gain_, sink);
    report();
  }

 private:
  [[nodiscard]] bool choosesCeiling() const { return output_.ceiling && !options_.limiterCeiling; }

  [[nodiscard]] Decibels safeCeiling() const {
    // Between samples, rounding errors add up to about twice their size. The last term is the detector's own error.
    const double ceiling = toLinear(ceiling_);
    return toDecibels(std::max(ceiling - 2.0 * options_.roundingError, ceiling / 2.0)) - Decibels{0.01};
  }

  [[nodiscard]] LoudnessMeter newMeter() const { return LoudnessMeter{format_, {}, monoPlaybackOf(output_)}; }

  [[nodiscard]] std::unique_ptr<Spool> newSpool(std::size_t rows) const {
    return options_.spool ? options_.spool(rows) : std::make_unique<Clip>(rows);
  }

  Outlet nextOutlet(Sink& sink, std::size_t rows) {
    return {sink, rows, options_, pass_++, run_.input.format.rate / format_.rate};
  }

  void pass(Stages& stages, bool hasPeaks, Sink& sink) {
    if (kept_) {
      AudioAndPeaks source{*kept_, peaks_.get()};
      render({source, nullptr, sink, format_.channels, 0, hasPeaks}, stages, pace_);
    } else {
      std::ranges::move(stages, std::back_inserter(chain_));
      run_.render(chain_, hasPeaks, sink);
    }
  }

  /// Puts the audio into a spool, and into `sinks` on the way.
  void keep(Tee& sinks) {
    constexpr std::size_t kHopsInBlock = 2;
    const std::shared_ptr<Spool> spool = newSpool(format_.channels);
    sinks.add(*spool);
    Outlet outlet = nextOutlet(sinks, format_.channels);
    Stages none;
    pass(none, false, outlet);
    kept_ = {format_, [spool] { return spool->replay(); }};
    peak_ = outlet.peak();
    hop_ = FirSet::goodHop(TruePeakDetector::kOrder);
    pace_.blockFrames = options_.blockFrames > 0 ? roundUp(options_.blockFrames, hop_) : kHopsInBlock * hop_;
  }

  /// A converter pulls its audio and the processors push theirs, so a spool stands between them.
  void changeRate(const RateChange& change) {
    Tee nowhere;
    keep(nowhere);
    kept_ = change.convert(*kept_);
    format_.rate = change.rate;
  }

  void measure() {
    LoudnessMeter meter = newMeter();
    Tee sinks;
    sinks.add(meter);
    keep(sinks);
    measured_ = true;
    unlimited_ = meter.histogram();
    isTooShort_ = meter.isTooShort();
    onlyDither_ = searches_ && unlimited_.levelFree() < *output_.loudness && hearsOnlyDither();
  }

  [[nodiscard]] bool hearsOnlyDither() const {
    const bool addsKey = output_.addSidechain && options_.sidechain;
    return holdsOnlyDither(run_.input, options_.inputStep) && (!addsKey || holdsOnlyDither(*options_.sidechain, 0.0));
  }

  /// Sees that the kept audio has all the true peaks that matter at this gain, and some to spare for the next trials.
  void findPeaks(Decibels gain) {
    constexpr Decibels kLeastSpare{1.5};
    const Decibels needed = safeCeiling() - gain;
    if (peaks_ && peakFloor_ <= needed) return;
    peakFloor_ = needed - std::max(kLeastSpare, (peak_ - needed) / 2.0);
    peaks_.reset();
    std::unique_ptr<Spool> peaks = newSpool(1);
    Outlet outlet = nextOutlet(*peaks, 1);
    LastRow lastRow{outlet};
    Stages stages;
    stages.push_back(std::make_unique<PeakFinder>(format_.channels, peakFloor_, hop_, pace_));
    pass(stages, true, lastRow);
    peaks_ = std::move(peaks);
    peak_ = std::max({peak_, outlet.peak(), peakFloor_});
  }

  /// Writes the audio with a gain and under the ceiling.
  void finish(Decibels gain, Sink& sink) {
    Stages stages;
    if (output_.ceiling && measured_) findPeaks(gain);
    if (output_.ceiling && !measured_)
      stages.push_back(std::make_unique<PeakFinder>(format_.channels, safeCeiling() - gain, hop_, pace_));
    if (gain != Decibels{}) stages.push_back(std::make_unique<Gain>(gain));
    auto added = output_.ceiling ? std::make_unique<Limiter>(safeCeiling(), output_, format_, hop_) : nullptr;
    const Limiter* limiter = added.get();
    if (added) stages.push_back(std::move(added));
    Outlet outlet = nextOutlet(sink, format_.channels);
    pass(stages, limiter != nullptr, outlet);
    outcome_.outputPeak = outlet.peak();
    outcome_.outputFrames = outlet.frames();
    if (limiter != nullptr) outcome_.limiterGain = limiter->gainExtent();
  }

  void searchFor(Decibels loudness) {
    OutputSettings aim = output_;
    aim.loudness = loudness;
    const bool limits = output_.ceiling && unlimited_.levelFree() != kSilence;
    if (limits) findPeaks(std::min(loudness - unlimited_.levelFree(), mostGain(output_, onlyDither_)));
    const Decibels headroom = limits ? safeCeiling() - peak_ : Decibels{HUGE_VAL};
    search_ = searchGain(aim, onlyDither_, unlimited_, headroom, [&](Decibels gain) {
      LoudnessMeter trial = newMeter();
      finish(gain, trial);
      return trial.histogram();
    });
    gain_ = search_.gain;
  }

  EncodedFigures tryEncoding() {
    LoudnessMeter loudness = newMeter();
    FigureMeter figures{format_};
    Tee decoded;
    decoded.add(loudness);
    decoded.add(figures);
    options_.trialEncoding([&](Sink& encoder) { finish(gain_, encoder); }, decoded);
    return {loudness.histogram().integrated(), figures.finish().truePeak};
  }

  /// A lossy encoder adds to the peaks and changes the loudness a little. Each trial encoding tells how far to lower
  /// the limiter's ceiling, and how far to aim off. But harder limiting makes an encoder add more, so the last trials
  /// give up the target and only turn the audio down.
  void fitToEncoder() {
    for (int trial = 1;; ++trial) {
      const EncodedFigures encoded = outcome_.encoded.emplace(tryEncoding());
      const Decibels excess = choosesCeiling() ? encoded.truePeak - *output_.ceiling : kSilence;
      const bool aims = searches_ && search_.met && encoded.loudness != kSilence && trial < kEncodingsForTarget;
      const bool misses = aims && std::abs((encoded.loudness - *output_.loudness).value) > kEncodedAim.value;
      if ((excess <= Decibels{} && !misses) || trial == kMostEncodings) return;
      const Decibels cut = excess > Decibels{} ? excess + kEncodingScatter * trial : Decibels{};
      if (excess > Decibels{}) ceiling_ = std::min(ceiling_, peak_ + gain_) - cut;
      if (aims)
        searchFor(*output_.loudness + std::clamp(search_.loudness - encoded.loudness, -kMostAimOff, kMostAimOff));
      else if (searches_ && trial >= kEncodingsForTarget)
        gain_ = gain_ - cut;
    }
  }

  void report() {
    const std::optional<EncodedFigures>& encoded = outcome_.encoded;
    if (output_.ceiling) outcome_.limiterCeiling = ceiling_;
    if (output_.ceiling && encoded && encoded->truePeak > *output_.ceiling)
      warnings_.add(fmt::format(
          "the ceiling of {:g} dBTP cannot be held: the encoded file reaches {:+.2f} dBTP; raise the bitrate",
          output_.ceiling->value, encoded->truePeak.value));
    if (!searches_) return;
    if (encoded && encoded->loudness != kSilence)
      search_ = {gain_, encoded->loudness, meets(encoded->loudness, *output_.loudness), search_.restraint};
    outcome_.loudness = search_;
    warnOfGain(search_, output_, warnings_);
    if (isTooShort_ && search_.met)
      warnings_.add("the audio is shorter than 400 ms, so its loudness is taken over its whole length");
  }

  const Consignment& run_;
  const OutputSettings& output_;
  const RunOptions& options_;
  Outcome& outcome_;
  Warnings& warnings_;
  Format format_;
  std::size_t hop_;
  Pace pace_;
  int pass_;
  bool searches_;
  Decibels gain_;
  Decibels ceiling_;  ///< of the limiter, if there is one
  Stages chain_;      ///< the pass through the processors
  std::optional<Recording> kept_;

  // What is known of the kept audio, once it is measured.
  bool measured_ = false;
  LoudnessHistogram unlimited_;
  bool isTooShort_ = false;
  bool onlyDither_ = false;
  std::unique_ptr<Spool> peaks_;  ///< exact from `peakFloor_` up
  Decibels peakFloor_{};
  Decibels peak_ = kSilence;  ///< of the samples; with `peaks_`, at least the true peak
  GainSearch search_;
};

}  // namespace

void Outlet::write(ConstBlock block) {
  for (std::size_t row = 0; row < rows_; ++row) peak_ = std::max(peak_, peakOf(block[row]));
  sink_.write(block.rows(0, rows_));
  frames_ += static_cast<FrameCount>(block.frames());
  if (options_.progress) options_.progress(pass_, std::llround(static_cast<double>(frames_) * inputFramesEach_));
}

void deliver(const Consignment& consignment, Sink& output, Outcome& outcome, Warnings& warnings) {
  Delivery{consignment, outcome, warnings}.into(output);
}

}  // namespace bandpress
