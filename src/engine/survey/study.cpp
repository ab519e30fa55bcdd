#include "engine/survey/study.h"

#include <fmt/format.h>
#include <algorithm>

#include "engine/bands/processor.h"
#include "engine/pace.h"
#include "engine/survey/conclusions.h"
#include "engine/talk/highpass.h"
#include "engine/talk/hum.h"
#include "engine/talk/leveller.h"

namespace bandpress {

namespace {

bool isOn(const Dynamics& dynamics) { return dynamics.mode != Mode::Off; }
bool seeksFloor(const Dynamics& dynamics) { return dynamics.autoFloor && dynamics.mode == Mode::UpwardCompress; }
bool seeksMakeup(const Dynamics& dynamics) { return dynamics.autoMakeup && isOn(dynamics); }

bool seeksFloors(const ProcessorSettings& settings) {
  return settings.anyBand(settings.levels.reference == Reference::Noise ? isOn : seeksFloor);
}

bool seeksBands(const ProcessorSettings& settings) {
  return seeksFloors(settings) || (settings.levels.followBands() && settings.anyBand(isOn));
}

/// Left and right must not be levelled apart where the bands are mid and side.
std::vector<LinkGroup> levelledGroups(const ProcessorSettings& settings, std::size_t channels) {
  return linkGroups(settings.link.mode == LinkMode::MidSide ? ProcessorSettings{} : settings, channels);
}

}  // namespace

int surveyPasses(const Settings& settings) {
  const auto followsKey = [](const ProcessorSettings& processor) { return processor.levels.followKey(); };
  const ProcessorSettings& first = settings.chain.front();
  std::vector<bool> passes{settings.input.findsHum, settings.input.spl.has_value(),
                           std::ranges::any_of(settings.chain, followsKey) && !first.leveller && !seeksBands(first)};
  for (const ProcessorSettings& processor : settings.chain)
    passes.insert(passes.end(),
                  {processor.leveller.has_value(), seeksBands(processor), processor.anyBand(seeksMakeup)});
  return static_cast<int>(std::count(passes.begin(), passes.end(), true));
}

Study::Study(const Plan& plan, const Recording& input, const RunOptions& options, Warnings& warnings)
    : plan_{plan},
      settings_{plan.settings()},
      format_{input.format},
      options_{options},
      warnings_{warnings},
      keyChannels_{options.sidechain ? options.sidechain->format.channels : 0},
      pace_{choosePace(plan, format_.channels, keyChannels_, options)},
      feed_{input, "input", options, pace_, warnings},
      bandGains_(settings_.chain.size()) {}

void Study::learn() {
  learnInput();
  learnKeys();
  for (std::size_t index = 0; index < settings_.chain.size(); ++index) learnProcessor(index);
}

void Study::recall(const Findings& findings, FrameCount origin, Stretch shown) {
  findings_ = findings;
  feed_.cut(origin, shown);
  addHighpass(feed_, format_);
  addHumRemover(feed_, format_);
  feed_.amplify(findings_.inputGain);
  for (std::size_t index = 0; index < settings_.chain.size(); ++index) {
    addLeveller(index);
    addProcessor(index);
  }
}

void Study::learnInput() {
  const InputSettings& input = settings_.input;
  addHighpass(feed_, format_);
  findings_ = {input.hum, input.gain};
  if (input.findsHum) {
    HumSurvey hum{format_};
    enlist(hum);
    survey();
    findings_.hum = hum.finish();
  }
  addHumRemover(feed_, format_);
  if (input.spl) {
    ActiveLevel level{format_};
    enlist(level);
    survey();
    if (const Decibels rms = level.finish(); rms > GainCurve::kFloor)
      findings_.inputGain = input.gain + *input.spl - settings_.chain.front().levels.fullScaleSpl - rms;
    else
      warnings_.add("input.spl_db: the input is silent, so it is not scaled");
  }
  feed_.amplify(findings_.inputGain);
}

// Only a key that some band hears is measured. The input's survey waits for the first processor's pass.
void Study::learnKeys() {
  const auto need = [&](bool sidechain, Reference reference) {
    return std::ranges::any_of(settings_.chain, [&](const ProcessorSettings& processor) {
      return processor.levels.reference == reference && processor.anyBand([&](const Dynamics& dynamics) {
        return isOn(dynamics) && sidechain == (options_.sidechain && hearsSidechain(dynamics));
      });
    });
  };
  if (need(false, Reference::Peak) || need(false, Reference::Loudness))
    enlist(inputLevel_.emplace(format_, need(false, Reference::Loudness)));
  if (!options_.sidechain || !(need(true, Reference::Peak) || need(true, Reference::Loudness))) return;
  KeyLevel& level = sidechainLevel_.emplace(options_.sidechain->format, need(true, Reference::Loudness));
  const RunOptions alone;
  Warnings unheard;  // the passes beside the input give them, for as much of it as is used
  Feed sidechain{*options_.sidechain, "side-chain", alone, pace_, unheard};
  sidechain.amplify(findings_.inputGain);
  sidechain.survey({{[&](FrameCount) { return std::make_unique<Tap>(level); }}});
}

void Study::learnProcessor(std::size_t index) {
  const ProcessorSettings& settings = settings_.chain[index];
  const Wiring wiring = plainWiring(index);
  ProcessorFindings& findings = findings_.chain.emplace_back(ProcessorFindings{wiring.groups});
  if (settings.leveller) {
    LevellerSurvey leveller{format_, levelledGroups(settings, format_.channels)};
    enlist(leveller);
    survey();
    findings.leveller = leveller.finish(warnings_);
  }
  addLeveller(index);

  std::optional<BandSurvey> bands;
  if (seeksBands(settings)) {
    const bool floors = seeksFloors(settings) && !options_.noise;
    bands.emplace(settings, wiring, plan_.rate(),
                  floors ? BandSurvey::Seek::LevelsAndFloors : BandSurvey::Seek::Levels);
    waiting_.push_back({[&](FrameCount) { return bands->stage(pace_); }});
  }
  survey();
  for (const Cell& cell : wiring.cells) {
    const auto& key = options_.sidechain && hearsSidechain(cell.dynamics) ? sidechainLevel_ : inputLevel_;
    const bool measured = key && settings.levels.followKey();
    findings.cells.push_back(
        {settings.levels.zeroFor(measured ? key->peak() : kSilence, measured ? key->loudness() : kSilence),
         cell.dynamics.autoMakeup ? Decibels{} : cell.dynamics.makeup});
  }
  if (bands) learnBands(index, wiring, bands->finish());
  if (settings.anyBand(seeksMakeup)) learnMakeup(index);
  addProcessor(index);
}

void Study::learnBands(std::size_t index, const Wiring& wiring, std::vector<CellLevels> levels) {
  const ProcessorSettings& settings = settings_.chain[index];
  if (options_.noise && seeksFloors(settings)) {
    const std::vector<CellLevels> sample = surveyNoiseSample(index, wiring, *options_.noise);
    for (std::size_t cell = 0; cell < levels.size(); ++cell) {
      levels[cell].floor = sample[cell].level;
      levels[cell].whyNoFloor = NoNoise::NoSample;
    }
  }
  const std::string prefix = settings_.chain.size() > 1 ? fmt::format("processor {}: ", index + 1) : "";
  for (const std::string& message : concludeLevels(levels, wiring, settings.levels.reference, findings_.chain[index]))
    warnings_.add(prefix + message);
}

// The sample goes through the stages of `input`, as the noise in the recording does.
std::vector<CellLevels> Study::surveyNoiseSample(std::size_t index, const Wiring& wiring, const Recording& sample) {
  if (sample.format.channels != format_.channels && sample.format.channels != keyChannels_)
    warnings_.add(fmt::format("the noise sample has {} channel(s) and the input {}, so one floor serves all channels",
                              sample.format.channels, format_.channels));
  const RunOptions alone{.spool = options_.spool};
  Feed feed{sample, "noise sample", alone, pace_, warnings_};
  addHighpass(feed, sample.format);
  addHumRemover(feed, sample.format);
  feed.amplify(findings_.inputGain);
  BandSurvey bands{settings_.chain[index], wiring, plan_.rate(), BandSurvey::Seek::Levels, sample.format.channels};
  feed.survey({{[&](FrameCount) { return bands.stage(pace_); }}});
  return bands.finish();
}

void Study::learnMakeup(std::size_t index) {
  Wiring wiring = tunedWiring(index);
  wiring.weighs = true;
  std::vector<Energies> energies;
  waiting_.push_back({.make =
                          [&](FrameCount) {
                            return std::make_unique<Processor>(plan_, index, wiring, std::vector<BandObserver*>{},
                                                               pace_);
                          },
                      .alignment = alignmentOf(index),
                      .done =
                          [&](const Stage& stage) {
                            for (std::size_t cell = 0; cell < wiring.cells.size(); ++cell)
                              energies.push_back(static_cast<const Processor&>(stage).energies(cell));
                          }});
  survey();
  concludeMakeup(energies, plainWiring(index), findings_.chain[index]);
}

void Study::survey() {
  if (!waiting_.empty()) feed_.survey(std::exchange(waiting_, {}));
}

void Study::enlist(Sink& sink) {
  waiting_.push_back({[&sink](FrameCount) { return std::make_unique<Tap>(sink); }});
}

void Study::addHighpass(Feed& feed, const Format& format) const {
  if (const std::optional<Hertz> cutoff = settings_.input.highpass)
    feed.add({.make = [cutoff, &format](FrameCount) { return std::make_unique<InputHighpass>(*cutoff, format); },
              .costly = false});
}

void Study::addHumRemover(Feed& feed, const Format& format) const {
  if (findings_.hum.empty()) return;
  feed.add({[this, &format](FrameCount origin) {
    return std::make_unique<HumRemover>(findings_.hum, format, origin, pace_);
  }});
}

void Study::addLeveller(std::size_t index) {
  const ProcessorSettings& settings = settings_.chain[index];
  if (!settings.leveller) return;
  feed_.add({[this, index, &settings, asked = *settings.leveller](FrameCount origin) {
    return std::make_unique<Leveller>(asked, format_, levelledGroups(settings, format_.channels),
                                      findings_.chain[index].leveller, options_.observers, index, origin, pace_);
  }});
}

void Study::addProcessor(std::size_t index) {
  feed_.add({.make =
                 [this, index](FrameCount) {
                   return std::make_unique<Processor>(plan_, index, tunedWiring(index), options_.observers, pace_);
                 },
             .alignment = alignmentOf(index),
             .done =
                 [this, index](const Stage& stage) {
                   for (std::size_t band = 0; band < plan_.filterbank(index).bands(); ++band)
                     bandGains_[index].push_back(static_cast<const Processor&>(stage).gainExtent(band));
                 }});
}

Wiring Study::plainWiring(std::size_t index) const { return {plan_, index, format_.channels, keyChannels_, {}}; }

Wiring Study::tunedWiring(std::size_t index) const {
  Wiring wiring = plainWiring(index);
  for (std::size_t c = 0; c < wiring.cells.size(); ++c) {
    const BandFindings& found = findings_.chain[index].cells[c];
    wiring.cells[c].reference = found.reference;
    wiring.cells[c].dynamics = withFindings(wiring.cells[c].dynamics, found);
  }
  return wiring;
}

// Bands at reduced rates must sample the same frames in every run, whether or not a spool lies before them.
std::size_t Study::alignmentOf(std::size_t index) const {
  return settings_.chain[index].filterbank.type == FilterbankType::Erb ? plan_.hop() : 1;
}

}  // namespace bandpress
