#include "engine/output/finisher.h"

#include <algorithm>
#include <iterator>

#include "engine/output/limiter.h"
#include "engine/output/output_stages.h"
#include "engine/plain_stages.h"

namespace bandpress {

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
  spooled_ = change->convert(spool(nowhere));
  format_.rate = change->rate;
}

void Finisher::keep(Sink& meter) {
  spooled_ = spool(meter);
  isKept_ = true;
}

Decibels Finisher::headroomFor(const Finish& finish) {
  if (!finish.ceiling) return avoidsClipping() ? -peak_ : Decibels{HUGE_VAL};
  findPeaks(safe(*finish.ceiling) - finish.gain);
  return safe(*finish.ceiling) - std::max(peak_, peakFloor_);
}

void Finisher::write(const Finish& finish, Sink& sink, Outcome& outcome) {
  // No stage changes the number of channels, so those that follow a downmix need a pass of their own.
  if (Tee nowhere; downmix_ && !spooled_ && (finish.ceiling || finish.gain != Decibels{} || avoidsClipping()))
    spooled_ = spool(nowhere);
  Stages stages;
  std::unique_ptr<Limiter> limiter;
  if (finish.ceiling) {
    const Decibels ceiling = safe(*finish.ceiling);
    limiter = std::make_unique<Limiter>(ceiling, output_, format_, hop_);
    if (isKept_) {
      findPeaks(ceiling - finish.gain);
      stages.push_back(std::make_unique<KeptPeaks>(*peaks_));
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
  Outlet outlet = nextOutlet(sink, format_.channels);
  pass(stages, outlet);
  outcome.outputPeak = outlet.peak();
  outcome.outputFrames = outlet.frames();
  if (added == nullptr) return;
  if (finish.ceiling)
    outcome.limiterGain = added->gainExtent();
  else
    outcome.cutAgainstClipping = -toDecibels(std::min(added->gainExtent().least, 1.0F));
}

// Between samples, rounding errors add up to about twice their size. The last term is the detector's own error.
Decibels Finisher::safe(Decibels ceiling) const {
  const double linear = toLinear(ceiling);
  return toDecibels(std::max(linear - 2.0 * options_.roundingError, linear / 2.0)) - Decibels{0.01};
}

Outlet Finisher::nextOutlet(Sink& sink, std::size_t rows) {
  return {sink, rows, options_, pass_++, run_.input.format.rate / format_.rate};
}

void Finisher::pass(Stages& stages, Sink& sink) {
  if (spooled_) {
    render({*spooled_->open(), nullptr, sink, format_.channels, 0}, stages, pace_);
  } else {
    std::ranges::move(stages, std::back_inserter(chain_));
    std::optional<Remixer> mixer;
    run_.render(chain_, downmix_ ? mixer.emplace(*downmix_, sink) : sink);
  }
}

/// The passes that follow need not suit the processors, so they take the true-peak detector's own pace.
Recording Finisher::spool(Sink& listener) {
  constexpr std::size_t kHopsInBlock = 2;
  const std::shared_ptr<Spool> kept = newSpool(options_, format_.channels);
  Tee sinks;
  sinks.add(listener);
  sinks.add(*kept);
  Outlet outlet = nextOutlet(sinks, format_.channels);
  Stages none;
  pass(none, outlet);
  peak_ = outlet.peak();
  hop_ = FirSet::goodHop(TruePeakDetector::kOrder);
  pace_.blockFrames = options_.blockFrames > 0 ? roundUp(options_.blockFrames, hop_) : kHopsInBlock * hop_;
  return {format_, [kept] { return kept->replay(); }};
}

/// Sees that all true peaks from this level up are known, and some more for the trials that follow.
void Finisher::findPeaks(Decibels from) {
  constexpr Decibels kLeastSpare{1.5};
  if (peaks_ && peakFloor_ <= from) return;
  peakFloor_ = from - std::max(kLeastSpare, (peak_ - from) / 2.0);
  peaks_.reset();
  std::unique_ptr<Spool> peaks = newSpool(options_, 1);
  Outlet outlet = nextOutlet(*peaks, 1);

  Stages stages;
  stages.push_back(std::make_unique<PeakFinder>(format_.channels, peakFloor_, hop_, pace_));
  stages.push_back(std::make_unique<Tap>(outlet, &Parcel::peaks));
  Tee nowhere;
  pass(stages, nowhere);
  peaks_ = std::move(peaks);
  peak_ = std::max(peak_, outlet.peak());
}

}  // namespace bandpress
