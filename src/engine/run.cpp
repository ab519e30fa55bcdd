#include "bandpress/engine/run.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/limits.h"

#include "engine/delivery.h"
#include "engine/guard.h"
#include "engine/pace.h"
#include "engine/processor.h"

namespace bandpress {

namespace {

class Run {
 public:
  Run(const Plan& plan, const Recording& input, const RunOptions& options, Warnings& warnings)
      : plan_{plan},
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
    Stages chain = processing();
    const auto renderChain = [&](Stages& stages, bool hasPeaks, Sink& into) {
      stages.insert(stages.begin(), std::move_iterator{chain.begin()}, std::move_iterator{chain.end()});
      renderInput(stages, hasPeaks, into);
    };
    deliver({plan_, input_, options_, pace_, pass_, renderChain}, sink, outcome_, warnings_);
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
    return stages;
  }

  void renderInput(const Stages& stages, bool hasPeaks, Sink& sink) {
    Guard audio{input_, "input", options_.inputTap};
    std::optional<Guard> key;
    if (options_.sidechain) key.emplace(*options_.sidechain, "side-chain");
    outcome_.frames = render({audio, key ? &*key : nullptr, sink, channels_, keyChannels_, hasPeaks}, stages, pace_);
    audio.report(warnings_);
    if (key) key->report(warnings_);
    outcome_.inputPeak = audio.peak();
    for (std::size_t p = 0; p < processors_.size(); ++p) {
      outcome_.bandGains.emplace_back();
      for (std::size_t band = 0; band < plan_.filterbank(p).bands(); ++band)
        outcome_.bandGains.back().push_back(processors_[p]->gainExtent(band));
    }
  }

  const Plan& plan_;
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
