#include "bandpress/engine/run.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/limits.h"

#include "engine/guard.h"
#include "engine/output_stages.h"
#include "engine/pace.h"
#include "engine/processor.h"

namespace bandpress {

namespace {

using Stages = std::vector<std::unique_ptr<Stage>>;

/// Passes the first rows of each block on, and notes their peak and the progress.
class Outlet final : public Sink {
 public:
  Outlet(Sink& sink, std::size_t rows, const RunOptions& options, int pass)
      : sink_{sink}, rows_{rows}, options_{options}, pass_{pass} {}

  void write(ConstBlock block) override {
    for (std::size_t row = 0; row < rows_; ++row) peak_ = std::max(peak_, peakOf(block[row]));
    sink_.write(block.rows(0, rows_));
    frames_ += static_cast<FrameCount>(block.frames());
    if (options_.progress) options_.progress(pass_, frames_);
  }
  [[nodiscard]] Decibels peak() const { return toDecibels(peak_); }

 private:
  Sink& sink_;
  std::size_t rows_;
  const RunOptions& options_;
  int pass_;
  FrameCount frames_ = 0;
  float peak_ = 0.0F;
};

class Run {
 public:
  Run(const Plan& plan, const Recording& input, const RunOptions& options, Warnings& warnings)
      : plan_{plan},
        output_{plan.settings().output},
        input_{input},
        options_{options},
        warnings_{warnings},
        channels_{input.format.channels},
        keyChannels_{options.sidechain ? options.sidechain->format.channels : 0} {
    if (std::max(channels_, keyChannels_) > kMaxChannels)
      throw Error{fmt::format("the limit is {} channels", kMaxChannels)};
    if (input.format.rate != plan.rate() || (options.sidechain && options.sidechain->format.rate != plan.rate()))
      throw Error{"the plan, the input and the side-chain must have one rate"};
    checkSidechain(plan.settings(), options.sidechain.has_value());
    pace_ = choosePace(plan, channels_, keyChannels_, options);
  }

  Outcome into(Sink& sink) {
    Stages stages = processing();
    if (output_.loudness && !options_.loudnessGain) return toLoudness(stages, sink);
    const Limiter* limiter = addFinish(stages, options_.loudnessGain.value_or(Decibels{}));
    outcome_.outputPeak = renderInput(stages, sink, channels_);
    if (limiter != nullptr) outcome_.limiterGain = limiter->gainExtent();
    return outcome_;
  }

 private:
  Decibels referenceOf(const Recording& key, const Levels& levels) {
    if (!levels.followKey()) return levels.zeroFor({}, {});
    const auto [entry, isNew] = measured_.try_emplace({&key, levels.reference});
    if (isNew) {
      Tee nowhere;
      Outlet progress{nowhere, 0, options_, 0};
      Guard source{key, "", &progress};
      LoudnessMeter meter{key.format};
      if (levels.reference == Reference::Loudness)
        meter.readAll(source, pace_.workers);
      else
        drain(source, key.format.channels, nowhere);
      entry->second = levels.zeroFor(source.peak(), meter.histogram().levelFree());
      pass_ = 1;
    }
    return entry->second;
  }

  /// All stages up to the gain that the loudness target decides.
  Stages processing() {
    Stages stages;
    for (const ProcessorSettings& settings : plan_.settings().chain) {
      // Each measurement is a pass through a file, so only a key that some band hears gets one.
      const auto hearsInput = [&](const Dynamics& d) {
        return d.mode != Mode::Off && !(options_.sidechain && hearsSidechain(d));
      };
      References references;
      if (settings.anyBand(hearsInput)) references.self = referenceOf(input_, settings.levels);
      if (options_.sidechain && settings.anyBand(hearsSidechain))
        references.sidechain = referenceOf(*options_.sidechain, settings.levels);
      const std::size_t index = stages.size();
      auto processor = std::make_unique<Processor>(
          plan_, index, Wiring{plan_, index, channels_, keyChannels_, references}, options_.observers, pace_);
      processors_.push_back(processor.get());
      stages.push_back(std::move(processor));
    }
    if (output_.addSidechain) stages.push_back(std::make_unique<AddSidechain>(pace_));
    if (output_.gain != Decibels{}) stages.push_back(std::make_unique<Gain>(output_.gain));
    if (output_.ceiling) stages.push_back(std::make_unique<PeakFinder>(channels_, plan_.hop(), pace_));
    return stages;
  }

  [[nodiscard]] Decibels safeCeiling() const {
    // Between samples, rounding errors add up to about twice their size. The last term is the detector's own error.
    const double ceiling = toLinear(*output_.ceiling);
    return toDecibels(std::max(ceiling - 2.0 * options_.roundingError, ceiling / 2.0)) - Decibels{0.01};
  }

  const Limiter* addFinish(Stages& stages, Decibels gain) const {
    if (gain != Decibels{}) stages.push_back(std::make_unique<Gain>(gain));
    if (!output_.ceiling) return nullptr;
    auto limiter = std::make_unique<Limiter>(safeCeiling(), Limiter::timeScaleFor(output_), input_.format);
    const Limiter* added = limiter.get();
    stages.push_back(std::move(limiter));
    return added;
  }

  /// Returns the peak of the rows that it wrote.
  Decibels renderInput(const Stages& stages, Sink& sink, std::size_t rows) {
    Guard audio{input_, "input", options_.inputTap};
    std::optional<Guard> key;
    if (options_.sidechain) key.emplace(*options_.sidechain, "side-chain");
    Outlet outlet{sink, rows, options_, pass_++};
    outcome_.frames = render(
        {audio, key ? &*key : nullptr, outlet, channels_, keyChannels_, output_.ceiling.has_value()}, stages, pace_);
    audio.report(warnings_);
    if (key) key->report(warnings_);
    outcome_.inputPeak = audio.peak();
    for (std::size_t p = 0; p < processors_.size(); ++p) {
      outcome_.bandGains.emplace_back();
      for (std::size_t band = 0; band < plan_.filterbank(p).bands(); ++band)
        outcome_.bandGains.back().push_back(processors_[p]->gainExtent(band));
    }
    return outlet.peak();
  }

  void renderSpool(const Spool& spool, Decibels gain, Sink& sink) {
    Stages stages;
    const Limiter* limiter = addFinish(stages, gain);
    Outlet outlet{sink, channels_, options_, pass_++};
    render({*spool.replay(), nullptr, outlet, channels_, 0, limiter != nullptr}, stages, pace_);
    outcome_.outputPeak = outlet.peak();
    if (limiter != nullptr) outcome_.limiterGain = limiter->gainExtent();
  }

  Outcome toLoudness(const Stages& stages, Sink& sink) {
    const std::size_t rows = channels_ + (output_.ceiling ? 1 : 0);
    const std::unique_ptr<Spool> spool = options_.spool ? options_.spool(rows) : std::make_unique<Clip>(rows);
    LoudnessMeter meter{input_.format};
    Tee sinks;
    sinks.add(*spool);
    sinks.add(meter);
    const Decibels peak = renderInput(stages, sinks, rows);
    const Decibels headroom = output_.ceiling ? safeCeiling() - peak : Decibels{HUGE_VAL};
    const GainSearch search = searchGain(*output_.loudness, meter.histogram(), headroom, [&](Decibels gain) {
      LoudnessMeter trial{input_.format};
      renderSpool(*spool, gain, trial);
      return trial.histogram();
    });
    if (!search.met) warnings_.add(describeMiss(search, *output_.loudness));
    if (meter.isTooShort() && search.met)
      warnings_.add("the audio is shorter than 400 ms, so its loudness is taken over its whole length");
    outcome_.loudness = search;
    renderSpool(*spool, search.gain, sink);
    return outcome_;
  }

  const Plan& plan_;
  const OutputSettings& output_;
  const Recording& input_;
  const RunOptions& options_;
  Warnings& warnings_;
  std::size_t channels_;
  std::size_t keyChannels_;
  Pace pace_;
  int pass_ = 0;
  std::map<std::pair<const Recording*, Reference>, Decibels> measured_;
  std::vector<const Processor*> processors_;
  Outcome outcome_;
};

}  // namespace

int usualPasses(const Settings& settings) {
  const auto isRelative = [](const ProcessorSettings& processor) { return processor.levels.followKey(); };
  const int searching = settings.output.ceiling ? 3 : 1;
  return 1 + (std::ranges::any_of(settings.chain, isRelative) ? 1 : 0) + (settings.output.loudness ? searching : 0);
}

Outcome run(const Plan& plan, const Recording& input, Sink& output, const RunOptions& options, Warnings& warnings) {
  return Run{plan, input, options, warnings}.into(output);
}

Channels process(const Settings& settings, const Channels& audio, Hertz rate, const RunOptions& options) {
  Warnings warnings;
  Clip result{audio.size()};
  run(Plan{settings, rate, warnings}, recordingOf(audio, rate), result, options, warnings);
  return result.take();
}

}  // namespace bandpress
