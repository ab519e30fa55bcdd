#include "engine/survey/assembly.h"

#include <fmt/format.h>
#include <algorithm>
#include <set>

#include "engine/linking.h"
#include "engine/outlet.h"
#include "engine/plain_stages.h"
#include "engine/survey/band_survey.h"
#include "engine/survey/conclusions.h"
#include "engine/survey/key_level.h"
#include "talk/hum/hum.h"
#include "talk/leveller/survey.h"

namespace bandpress {

namespace {

bool isOn(const Dynamics& dynamics) { return dynamics.mode != Mode::Off; }
bool seeksFloor(const Dynamics& dynamics) { return dynamics.autoFloor && dynamics.mode == Mode::UpwardCompress; }
bool seeksMakeup(const Dynamics& dynamics) { return dynamics.autoMakeup && isOn(dynamics); }

bool seeksFloors(const ProcessorSettings& settings) {
  return settings.anyBand(settings.levels.reference == Reference::Noise ? isOn : seeksFloor);
}

enum class Pass { Hum, Spl, Leveller, Bands, Input, Makeup };
using Agenda = std::set<std::pair<Pass, std::size_t>>;

/// The passes that the settings ask for, each with its processor. A study makes these and no others.
Agenda agendaOf(const Settings& settings) {
  Agenda agenda;
  const auto add = [&](bool asked, Pass pass, std::size_t processor = 0) {
    if (asked) agenda.emplace(pass, processor);
  };
  for (std::size_t p = 0; p < settings.chain.size(); ++p) {
    const ProcessorSettings& processor = settings.chain[p];
    add(processor.leveller.has_value(), Pass::Leveller, p);
    add(seeksFloors(processor) || (processor.levels.followBands() && processor.anyBand(isOn)), Pass::Bands, p);
    add(processor.anyBand(seeksMakeup), Pass::Makeup, p);
    // The input's level and timeline are taken on the way, if the first processor has a pass before its make-up.
    add((processor.levels.followKey() || processor.usesTimeline()) && !agenda.contains({Pass::Leveller, 0}) &&
            !agenda.contains({Pass::Bands, 0}),
        Pass::Input);
  }
  add(settings.input.findsHum, Pass::Hum);
  add(settings.input.spl.has_value(), Pass::Spl);
  return agenda;
}

class Study {
 public:
  Study(Assembly& assembly, Warnings& warnings)
      : assembly_{assembly},
        settings_{assembly.plan().settings()},
        options_{assembly.options()},
        feed_{assembly.feed()},
        format_{feed_.format()},
        findings_{assembly.findings()},
        courses_{assembly.courses()},
        warnings_{warnings} {}

  void learn();

 private:
  void learnInput();
  void learnKeys();
  void listen();
  void learnProcessor(std::size_t index);
  void learnBands(std::size_t index, const Wiring& wiring, BandSurvey& bands);
  [[nodiscard]] bool followsFloors(const ProcessorSettings& settings) const {
    return settings.levels.followTime() && !options_.noise;
  }
  [[nodiscard]] const Timeline& timeline() const { return courses_.timeline.value(); }
  void warn(std::size_t processor, const std::string& message);
  void learnMakeup(std::size_t index, const Wiring& wiring);
  [[nodiscard]] std::vector<CellLevels> surveyNoiseSample(std::size_t index, const Wiring& wiring,
                                                          const Recording& sample);
  [[nodiscard]] bool asks(Pass pass, std::size_t processor = 0) const { return agenda_.contains({pass, processor}); }
  /// Makes a pass if any survey waits for one.
  void survey();
  void enlist(Sink& sink);

  Assembly& assembly_;
  const Settings& settings_;
  const RunOptions& options_;
  Feed& feed_;
  const Format& format_;
  Findings& findings_;
  Courses& courses_;
  Warnings& warnings_;
  Agenda agenda_ = agendaOf(settings_);
  std::vector<Feed::Step> waiting_;
  std::optional<KeyLevel> inputLevel_, sidechainLevel_;
  std::optional<TimelineSurvey> listening_;
  SpoolMaker spools_ = [this](std::size_t rows) { return newSpool(options_, rows); };
};

void Study::learn() {
  learnInput();
  learnKeys();
  listen();
  for (std::size_t index = 0; index < settings_.chain.size(); ++index) learnProcessor(index);
}

void Study::learnInput() {
  const InputSettings& input = settings_.input;
  assembly_.addHighpass(feed_);
  findings_ = {input.hum, input.gain};
  if (asks(Pass::Hum)) {
    HumSurvey hum{format_};
    enlist(hum);
    survey();
    findings_.hum = hum.finish();
  }
  assembly_.addHumRemover(feed_);
  if (asks(Pass::Spl)) {
    ActiveLevel level{format_};
    enlist(level);
    survey();
    if (const Decibels rms = level.finish(); rms > GainCurve::kFloor)
      findings_.inputGain =
          input.gain + input.spl.value_or(Decibels{}) - settings_.chain.front().levels.fullScaleSpl - rms;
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
  Feed sidechain{*options_.sidechain, "side-chain", alone, assembly_.pace(), unheard};
  sidechain.amplify(findings_.inputGain);
  sidechain.survey({{[&](FrameCount) { return std::make_unique<Tap>(level); }}});
}

// The timeline is heard before any processor, because behind a denoiser every bump stands out like a word.
void Study::listen() {
  std::vector<LinkGroup> groups;
  for (const ProcessorSettings& processor : settings_.chain) {
    if (!processor.usesTimeline()) continue;
    for (const LinkGroup& group : levelledGroups(processor, format_.channels))
      if (std::ranges::count(groups, group) == 0) groups.push_back(group);
  }
  if (!groups.empty()) enlist(listening_.emplace(format_, groups, spools_));
}

void Study::learnProcessor(std::size_t index) {
  const ProcessorSettings& settings = settings_.chain[index];
  const Wiring wiring = assembly_.plainWiring(index);
  ProcessorFindings& findings = findings_.chain.emplace_back(ProcessorFindings{wiring.groups});
  if (const std::optional<LevellerSettings>& asked = settings.leveller) {
    LevellerSurvey leveller{format_, levelledGroups(settings, format_.channels), spools_};
    enlist(leveller);
    survey();
    Levelling levelling = leveller.finish(*asked, timeline(), warnings_);
    findings.leveller = levelling.findings;
    courses_.levellerGains.emplace(index, std::move(levelling.gains));
  }
  assembly_.addLeveller(index);

  std::optional<BandSurvey> bands;
  if (asks(Pass::Bands, index)) {
    const bool floors = seeksFloors(settings) && !options_.noise;
    bands.emplace(settings, wiring, format_.rate,
                  floors ? BandSurvey::Seek::LevelsAndFloors : BandSurvey::Seek::Levels);
    if (followsFloors(settings)) bands->keepMoments(spools_);
    waiting_.push_back({[&](FrameCount) { return bands->stage(assembly_.pace()); }});
  }
  if (bands || asks(Pass::Input, index)) survey();

  for (const Cell& cell : wiring.cells) {
    const auto& key = options_.sidechain && hearsSidechain(cell.dynamics) ? sidechainLevel_ : inputLevel_;
    const bool measured = key && settings.levels.followKey();
    findings.cells.push_back(
        {settings.levels.zeroFor(measured ? key->peak() : kSilence, measured ? key->loudness() : kSilence),
         cell.dynamics.autoMakeup ? Decibels{} : cell.dynamics.makeup});
  }
  if (settings.levels.followTime()) courses_.floors[index].cells.resize(wiring.cells.size());
  if (bands) learnBands(index, wiring, *bands);
  if (asks(Pass::Makeup, index)) learnMakeup(index, wiring);
  assembly_.addProcessor(index);
}

void Study::learnBands(std::size_t index, const Wiring& wiring, BandSurvey& bands) {
  const ProcessorSettings& settings = settings_.chain[index];
  ProcessorFindings& findings = findings_.chain[index];
  std::vector<CellLevels> levels = bands.finish();
  if (options_.noise && seeksFloors(settings)) {
    const std::vector<CellLevels> sample = surveyNoiseSample(index, wiring, *options_.noise);
    for (std::size_t cell = 0; cell < levels.size(); ++cell) {
      levels[cell].floor = sample[cell].level;
      levels[cell].whyNoFloor = NoNoise::NoSample;
    }
  }
  if (followsFloors(settings)) {
    std::vector<LinkGroup> heard = levelledGroups(settings, format_.channels);
    heard.resize(wiring.groups.size(), heard.front());  // mid and side share one
    auto [floors, ranges] = bands.followFloors(wiring, timeline(), heard, levels, spools_);
    courses_.floors[index] = std::move(floors);
    findings.noise = ranges;
    if (wiring.keyChannels > 0) warn(index, "the noise of a side-chain is taken to be steady");
  }
  for (const std::string& message : concludeLevels(levels, wiring, settings.levels.reference, findings))
    warn(index, message);
  for (std::size_t cell = 0; settings.levels.followTime() && cell < levels.size(); ++cell) {
    ChangingFloors::CellFloor& floor = courses_.floors[index].cells[cell];
    floor.typical = static_cast<float>(toLinear(findings.cells[cell].floor.value_or(kSilence)));
    if (findings.cells[cell].idle) floor.rows.reset();
  }
}

void Study::warn(std::size_t processor, const std::string& message) {
  warnings_.add(settings_.chain.size() > 1 ? fmt::format("processor {}: {}", labelOf(settings_, processor), message)
                                           : message);
}

// The sample goes through the stages of `input`, as the noise in the recording does.
std::vector<CellLevels> Study::surveyNoiseSample(std::size_t index, const Wiring& wiring, const Recording& sample) {
  if (sample.format.channels != format_.channels && sample.format.channels != assembly_.keyChannels())
    warnings_.add(fmt::format("the noise sample has {} channel(s) and the input {}, so one floor serves all channels",
                              sample.format.channels, format_.channels));
  const RunOptions alone{.spool = options_.spool};
  Feed feed{sample, "noise sample", alone, assembly_.pace(), warnings_};
  assembly_.addHighpass(feed);
  assembly_.addHumRemover(feed);
  feed.amplify(findings_.inputGain);
  BandSurvey bands{settings_.chain[index], wiring, format_.rate, BandSurvey::Seek::Levels, sample.format.channels};
  feed.survey({{[&](FrameCount) { return bands.stage(assembly_.pace()); }}});
  return bands.finish();
}

void Study::learnMakeup(std::size_t index, const Wiring& wiring) {
  std::vector<Energies> energies;
  waiting_.push_back(assembly_.weighing(index, energies));
  survey();
  concludeMakeup(energies, wiring, findings_.chain[index]);
}

void Study::survey() {
  if (!waiting_.empty()) feed_.survey(std::exchange(waiting_, {}));
  if (!listening_) return;
  findings_.timeline = courses_.timeline.emplace(listening_->finish()).found;
  listening_.reset();
}

void Study::enlist(Sink& sink) {
  waiting_.push_back({[&sink](FrameCount) { return std::make_unique<Tap>(sink); }});
}

}  // namespace

int surveyPasses(const Settings& settings) { return static_cast<int>(agendaOf(settings).size()); }

std::vector<SurveyPass> surveysOf(const Settings& settings) {
  const bool listens = std::ranges::any_of(settings.chain, &ProcessorSettings::usesTimeline);
  std::vector<SurveyPass> passes;
  for (const auto& [pass, processor] : agendaOf(settings)) {
    const bool hearsLevels = pass == Pass::Input || (pass == Pass::Bands && !seeksFloors(settings.chain[processor]));
    passes.push_back({processor, pass == Pass::Hum || pass == Pass::Spl || (hearsLevels && !listens)});
  }
  std::ranges::stable_sort(passes, {}, &SurveyPass::processor);
  return passes;
}

bool surveysProcessedAudio(const Settings& settings) {
  return std::ranges::any_of(agendaOf(settings), [](const Agenda::value_type& pass) { return pass.second > 0; });
}

void study(Assembly& assembly, Warnings& warnings) { Study{assembly, warnings}.learn(); }

}  // namespace bandpress
