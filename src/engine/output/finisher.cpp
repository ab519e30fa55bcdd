#include "engine/output/finisher.h"

#include <algorithm>
#include <iterator>

#include "bandpress/core/clip.h"
#include "core/function_sink.h"
#include "engine/output/limiter.h"
#include "engine/output/masking/masking.h"
#include "engine/output/output_stages.h"
#include "engine/output/peak_spool.h"
#include "engine/plain_stages.h"

namespace bandpress {

namespace {

/// True peaks lie less than this above the samples, in all but made signals.
constexpr Decibels kAboveSamples{4.0};

/// Shows the gain that a limiter has left in the row of peaks, times any that was taken before.
class GainTap final : public Stage {
 public:
  GainTap(Sink& sink, bool followsLimiter, std::unique_ptr<Source> earlier, const Pace& pace)
      : sink_{sink}, followsLimiter_{followsLimiter}, earlier_{std::move(earlier)}, read_{1, pace.blockFrames} {}

  void process(const Parcel& parcel) override {
    const Block gain = parcel.peaks.frames(parcel.live.first, parcel.live.count);
    if (!followsLimiter_) std::ranges::fill(gain[0], 1.0F);
    turnstile_.pass(parcel.turn, [&] {
      if (gain.frames() == 0) return;
      if (earlier_ && earlier_->read(read_.block().frames(0, gain.frames())) > 0)
        std::ranges::transform(gain[0], read_[0], gain[0].begin(), std::multiplies{});
      sink_.write(gain);
    });
  }

 private:
  Turnstile turnstile_;
  Sink& sink_;
  bool followsLimiter_;
  std::unique_ptr<Source> earlier_;
  Buffer read_;
};

}  // namespace

Finisher::Finisher(const Consignment& consignment)
    : run_{consignment},
      output_{consignment.plan.settings().output},
      options_{consignment.options},
      format_{consignment.input.format},
      hop_{consignment.plan.hop()},
      pace_{consignment.pace},
      pass_{consignment.firstPass} {
  if (output_.addSidechain) chain_.push_back(std::make_unique<AddSidechain>(pace_));
  if (output_.gain != Decibels{}) chain_.push_back(std::make_unique<Gain>(output_.gain));
  if (options_.downmix) downmix_ = downmixOf(format_, static_cast<std::size_t>(*options_.downmix));
  if (downmix_) format_ = downmix_->format;
  const std::optional<RateChange>& change = options_.rateChange;
  if (!change || change->rate == format_.rate) return;
  // A converter pulls its audio and the processors push theirs, so a spool stands between them.
  Tee nowhere;
  spooled_ = spool(nowhere);
  spooled_->audio = change->convert(spooled_->audio);
  format_.rate = change->rate;
}

void Finisher::keep(Sink& meter) {
  spooled_ = spool(meter);
  isKept_ = true;
}

Decibels Finisher::headroomFor(const Finish& finish) {
  if (!finish.ceiling || !spooled_) return avoidsClipping() ? -peak() : Decibels{HUGE_VAL};
  if (masks()) return safe(*finish.ceiling) - peak() - kAboveSamples;
  findPeaks(*spooled_, safe(*finish.ceiling) - finish.gain);
  return safe(*finish.ceiling) - std::max(spooled_->peak, spooled_->peakFloor);
}

void Finisher::sketch(Decibels gain, Decibels ceiling, Sink& sink) {
  Stages stages = sketchOfMasking(safe(ceiling) - gain, format_, pace_);
  stages.push_back(std::make_unique<Gain>(gain));
  pass(spooled_ ? &*spooled_ : nullptr, stages, sink);
}

/// Audio that was masked for nearly this level serves again: the symmetric limiter takes a little more, or nothing.
Finisher::Masked* Finisher::maskedFor(Decibels level) {
  constexpr Decibels kNear{0.3};
  if (Tee nowhere; !spooled_) spooled_ = spool(nowhere);
  if (spooled_->peak + kAboveSamples < level) return nullptr;
  const Decibels last = masked_ ? masked_->level : options_.maskedLevel.value_or(level);
  const Decibels chosen =
      maskedLevels_.try_emplace(level, std::abs((last - level).value) <= kNear.value ? last : level).first->second;
  if (masked_ && masked_->level == chosen) return &*masked_;
  masked_.reset();
  const std::shared_ptr<Spool> kept = newSpool(options_, format_.channels);
  Outlet outlet = nextOutlet(*kept, format_.channels);
  const FrameCount origin = std::llround(static_cast<double>(run_.origin) * (format_.rate / run_.input.format.rate));
  std::unique_ptr<Spool> gains = options_.limiterTap != nullptr ? newSpool(options_, 1) : nullptr;
  Extent gain;
  FunctionSink gauge{1, [&](ConstBlock block) {
                       gain.include(extentOf(block[0]));
                       if (gains) gains->write(block);
                     }};
  maskPeaks(spooled_->audio, chosen, origin, pace_.workers, outlet, gauge);
  return &masked_.emplace(
      Masked{{{format_, [kept] { return kept->replay(); }}, outlet.peak()}, chosen, gain, std::move(gains)});
}

void Finisher::write(const Finish& finish, Sink& sink, Outcome& outcome, FinishTaps taps) {
  // No stage changes the number of channels, so those that follow a downmix need a pass of their own.
  const bool adds = finish.ceiling || finish.gain != Decibels{} || avoidsClipping() || taps.unlimited != nullptr;
  if (Tee nowhere; downmix_ && !spooled_ && adds) spooled_ = spool(nowhere);
  Masked* masked = masks() && finish.ceiling ? maskedFor(safe(*finish.ceiling) - finish.gain) : nullptr;
  Kept* from = masked != nullptr ? &masked->kept : spooled_ ? &*spooled_ : nullptr;
  Stages stages;
  if (taps.unlimited != nullptr && masked != nullptr && spooled_)
    drain(*spooled_->audio.open(), format_.channels, *taps.unlimited);
  else if (taps.unlimited != nullptr)
    stages.push_back(std::make_unique<Tap>(*taps.unlimited));
  std::unique_ptr<Limiter> limiter;
  if (finish.ceiling) {
    const Decibels ceiling = safe(*finish.ceiling);
    limiter = std::make_unique<Limiter>(ceiling, output_, format_, hop_);
    if (isKept_ && from != nullptr) {
      findPeaks(*from, ceiling - finish.gain);
      stages.push_back(std::make_unique<KeptPeaks>(*from->peaks));
    } else {
      stages.push_back(std::make_unique<PeakFinder>(format_.channels, ceiling - finish.gain, hop_, pace_));
    }
    // The peaks are found before the gain, so that one pass serves every trial.
    if (finish.gain != Decibels{}) stages.push_back(std::make_unique<Gain>(finish.gain, &Parcel::peaks));
  }
  if (finish.gain != Decibels{}) stages.push_back(std::make_unique<Gain>(finish.gain));
  if (!finish.ceiling && avoidsClipping()) {
    stages.push_back(std::make_unique<OverFinder>());
    limiter = std::make_unique<Limiter>(safe({}), OutputSettings{.limiter = LimiterType::Symmetric}, format_, hop_);
  }
  if (finish.clips) stages.push_back(std::make_unique<Clipper>(1.0F));
  const Limiter* added = limiter.get();
  if (limiter) stages.push_back(std::move(limiter));
  if (taps.limiter != nullptr)
    stages.push_back(std::make_unique<GainTap>(*taps.limiter, added != nullptr,
                                               masked != nullptr ? masked->gains->replay() : nullptr, pace_));
  Outlet outlet = nextOutlet(sink, format_.channels);
  pass(from, stages, outlet);
  outcome.outputPeak = outlet.peak();
  outcome.outputFrames = outlet.frames();
  if (added == nullptr) return;
  if (finish.ceiling)
    outcome.limiterGain = added->gainExtent();
  else
    outcome.cutAgainstClipping = -toDecibels(std::min(added->gainExtent().least, 1.0F));
  outcome.maskedLevel.reset();
  if (masked == nullptr || masked->gain.count == 0) return;
  outcome.maskedLevel = masked->level;
  const Extent& rest = added->gainExtent();
  outcome.limiterGain = {std::min(masked->gain.least, rest.least), masked->gain.most * rest.most,
                         masked->gain.mean() * rest.sum, rest.count};
}

// The last term is the detector's own error.
Decibels Finisher::safe(Decibels ceiling) const {
  const double linear = toLinear(ceiling);
  return toDecibels(std::max(linear - roomForRounding(), linear / 2.0)) - Decibels{0.01};
}

Outlet Finisher::nextOutlet(Sink& sink, std::size_t rows) {
  return {sink, rows, options_, pass_++, run_.input.format.rate / format_.rate};
}

/// From the processors, unless the audio is kept.
void Finisher::pass(const Kept* from, Stages& stages, Sink& sink) {
  if (from != nullptr) {
    render({*from->audio.open(), nullptr, sink, format_.channels, 0}, stages, pace_);
  } else {
    std::ranges::move(stages, std::back_inserter(chain_));
    std::optional<Remixer> mixer;
    run_.render(chain_, downmix_ ? mixer.emplace(*downmix_, sink) : sink);
  }
}

/// The passes that follow need not suit the processors, so they take the true-peak detector's own pace.
Finisher::Kept Finisher::spool(Sink& listener) {
  constexpr std::size_t kHopsInBlock = 2;
  const std::shared_ptr<Spool> kept = newSpool(options_, format_.channels);
  Tee sinks;
  sinks.add(listener);
  sinks.add(*kept);
  Outlet outlet = nextOutlet(sinks, format_.channels);
  Stages none;
  isRespooling_ = true;
  pass(spooled_ ? &*spooled_ : nullptr, none, outlet);
  isRespooling_ = false;
  hop_ = FirSet::goodHop(TruePeakDetector::kOrder);
  pace_.blockFrames = options_.blockFrames > 0 ? roundUp(options_.blockFrames, hop_) : kHopsInBlock * hop_;
  return {{format_, [this, kept] { return isRespooling_ ? kept->consume() : kept->replay(); }},
          outlet.peak(),
          outlet.frames()};
}

/// Sees that all true peaks from this level up are known, and some more for the trials that follow.
void Finisher::findPeaks(Kept& kept, Decibels from) {
  constexpr Decibels kLeastSpare{1.5};
  if (kept.peaks && kept.peakFloor <= from) return;
  kept.peakFloor = from - std::max(kLeastSpare, (kept.peak - from) / 2.0);
  kept.peaks.reset();
  auto peaks = std::make_unique<PeakSpool>(options_, kept.peakFloor);
  Outlet outlet = nextOutlet(*peaks, 1);

  Stages stages;
  stages.push_back(std::make_unique<PeakFinder>(format_.channels, kept.peakFloor, hop_, pace_));
  stages.push_back(std::make_unique<Tap>(outlet, &Parcel::peaks));
  Tee nowhere;
  pass(&kept, stages, nowhere);
  peaks->finish();
  kept.peaks = std::move(peaks);
  kept.peak = std::max(kept.peak, outlet.peak());
}

}  // namespace bandpress
