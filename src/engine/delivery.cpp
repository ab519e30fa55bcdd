#include "engine/delivery.h"

#include <algorithm>

#include "engine/output_stages.h"

namespace bandpress {

namespace {

class Delivery {
 public:
  Delivery(const Consignment& consignment, Outcome& outcome, Warnings& warnings)
      : run_{consignment},
        output_{consignment.plan.settings().output},
        options_{consignment.options},
        outcome_{outcome},
        warnings_{warnings},
        format_{consignment.input.format},
        pass_{consignment.firstPass} {}

  void into(Sink& sink) {
    Stages stages;
    if (output_.addSidechain) stages.push_back(std::make_unique<AddSidechain>(run_.pace));
    if (output_.gain != Decibels{}) stages.push_back(std::make_unique<Gain>(output_.gain));
    if (output_.ceiling) stages.push_back(std::make_unique<PeakFinder>(format_.channels, run_.plan.hop(), run_.pace));
    outcome_.limiterCeiling = options_.limiterCeiling ? options_.limiterCeiling : output_.ceiling;
    if (output_.loudness && !options_.loudnessGain) return toLoudness(stages, sink);
    const Limiter* limiter = addFinish(stages, options_.loudnessGain.value_or(Decibels{}));
    Outlet outlet{sink, format_.channels, options_, pass_++};
    run_.render(stages, limiter != nullptr, outlet);
    note(outlet, limiter);
  }

 private:
  [[nodiscard]] Decibels safeCeiling() const {
    // Between samples, rounding errors add up to about twice their size. The last term is the detector's own error.
    const double ceiling = toLinear(*outcome_.limiterCeiling);
    return toDecibels(std::max(ceiling - 2.0 * options_.roundingError, ceiling / 2.0)) - Decibels{0.01};
  }

  const Limiter* addFinish(Stages& stages, Decibels gain) const {
    if (gain != Decibels{}) stages.push_back(std::make_unique<Gain>(gain));
    if (!output_.ceiling) return nullptr;
    auto limiter = std::make_unique<Limiter>(safeCeiling(), Limiter::timeScaleFor(output_), format_);
    const Limiter* added = limiter.get();
    stages.push_back(std::move(limiter));
    return added;
  }

  void note(const Outlet& outlet, const Limiter* limiter) {
    outcome_.outputPeak = outlet.peak();
    outcome_.outputFrames = outlet.frames();
    if (limiter != nullptr) outcome_.limiterGain = limiter->gainExtent();
  }

  void renderSpool(const Spool& spool, Decibels gain, Sink& sink) {
    Stages stages;
    const Limiter* limiter = addFinish(stages, gain);
    Outlet outlet{sink, format_.channels, options_, pass_++};
    render({*spool.replay(), nullptr, outlet, format_.channels, 0, limiter != nullptr}, stages, run_.pace);
    note(outlet, limiter);
  }

  void toLoudness(Stages& stages, Sink& sink) {
    const std::size_t rows = format_.channels + (output_.ceiling ? 1 : 0);
    const std::unique_ptr<Spool> spool = options_.spool ? options_.spool(rows) : std::make_unique<Clip>(rows);
    LoudnessMeter meter{format_};
    Tee sinks;
    sinks.add(*spool);
    sinks.add(meter);
    Outlet outlet{sinks, rows, options_, pass_++};
    run_.render(stages, output_.ceiling.has_value(), outlet);
    const Decibels headroom = output_.ceiling ? safeCeiling() - outlet.peak() : Decibels{HUGE_VAL};
    const GainSearch search = searchGain(*output_.loudness, meter.histogram(), headroom, [&](Decibels gain) {
      LoudnessMeter trial{format_};
      renderSpool(*spool, gain, trial);
      return trial.histogram();
    });
    if (!search.met) warnings_.add(describeMiss(search, *output_.loudness));
    if (meter.isTooShort() && search.met)
      warnings_.add("the audio is shorter than 400 ms, so its loudness is taken over its whole length");
    outcome_.loudness = search;
    renderSpool(*spool, search.gain, sink);
  }

  const Consignment& run_;
  const OutputSettings& output_;
  const RunOptions& options_;
  Outcome& outcome_;
  Warnings& warnings_;
  Format format_;
  int pass_;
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
