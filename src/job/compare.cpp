#include "job/compare.h"

#include <fmt/format.h>
#include <algorithm>
#include <deque>
#include <nlohmann/json.hpp>
#include <set>

#include "bandpress/report/describe.h"

#include "bandpress/core/clip.h"
#include "engine/excerpt.h"
#include "engine/render.h"
#include "job/planner.h"
#include "job/sources.h"
#include "job/taken_away.h"
#include "report/detail.h"
#include "report/playable.h"
#include "report/room.h"
#include "report/spectrum.h"

namespace bandpress {

namespace {

constexpr const char* kInputName = "input";
constexpr const char* kReferenceName = "reference";

/// Keeps what the page needs of the input, or of one result.
class Contender final : public Sink {
 public:
  /// `key` names its tiles. All of it is measured, but only so many frames are `played`.
  Contender(const std::string& key, const FileInfo& info, const TileFolder& tiles, Detail& detail,
            FrameCount played = kEndless)
      : audio_{info}, spectrum_{info.format}, playable_{tiles, key, info.format}, cutter_{played_, {0, played}} {
    played_.add(playable_);
    played_.add(detail.addWaveform(key, info.format));
  }

  void write(ConstBlock block) override {
    audio_.write(block);
    spectrum_.write(block);
    cutter_.write(block);
  }

  Json finish(const std::string& name, const std::string& description) {
    audio_.finish();
    Json plots = describeAudio(audio_, true);
    plots["spectrum"] = spectrum_.finish();
    return {{"name", name},
            {"description", description},
            {"figures", describeFigures(audio_.figures())},
            {"plots", std::move(plots)},
            {"track", playable_.finish()}};
  }

  [[nodiscard]] const Figures& figures() const { return audio_.figures(); }

 private:
  AudioRecorder audio_;
  SpectrumRecorder spectrum_;
  Playable playable_;
  Tee played_;
  Cutter cutter_;
};

/// Presets from different folders may share a name.
std::string unusedName(const std::string& wanted, std::set<std::string>& used) {
  std::string name = wanted;
  for (int number = 2; !used.insert(name).second; ++number) name = fmt::format("{} ({})", wanted, number);
  return name;
}

/// The reference at the input's rate. Of an excerpt, it is the same stretch or, if it is too short for that, its end.
Recording referenceFor(const InputFile& file, Hertz rate, std::optional<Stretch> excerpt, Warnings& warnings) {
  Recording whole = atRate(mended(file.recording(), kReferenceName, warnings), rate, kReferenceName, warnings);
  if (!excerpt) return whole;
  const FrameCount frames = resampledLength(exactLength(file), file.info().format.rate, rate);
  const FrameCount first = std::clamp<FrameCount>(frames - excerpt->frames, 0, excerpt->first);
  if (first < excerpt->first)
    warnings.add(fmt::format("the reference ends before the excerpt does, so it is taken from {:.1f} s on",
                             durationOf(first, rate).value));
  return stretchOf(whole, {first, excerpt->frames});
}

/// Returns the length.
FrameCount runWatched(const Plan& plan, const Recording& input, RunOptions run, Sink& result, Sink& taken,
                      Warnings& warnings) {
  TakenAway difference{plan.settings(), input.format.channels};
  Tee output;
  output.add(result);
  difference.attach(run, output);
  const Outcome outcome = bandpress::run(plan, input, output, run, warnings);
  difference.write(outcome, taken);
  return outcome.frames;
}

}  // namespace

Compared compare(const Comparison& comparison, const Advance& advance) {
  Warnings warnings;
  const FileOptions& options = comparison.options;
  if (comparison.presets.empty()) throw SettingsError{"name at least one preset to compare with the input"};
  refuseTwoPipes(comparison.input, options);
  std::deque<Planner> planners;
  // A noise sample is refused only if no preset uses it.
  const auto usesSample = [](const Preset& preset) { return usesNoise(preset.settings); };
  const bool isNoiseUnused = !options.noise.empty() && std::ranges::none_of(comparison.presets, usesSample);
  for (const Preset& preset : comparison.presets)
    planners.emplace_back(preset, !options.sidechain.empty(), isNoiseUnused);
  const InputFile input{comparison.input, options.choice, warnings};
  RunOptions run = runOptionsFor(input, options, warnings);
  FileInfo info = input.info();
  if (run.excerpt) info.frames = run.excerpt->frames;
  const Hertz rate = info.format.rate;
  const auto presets = static_cast<double>(planners.size());

  std::vector<std::filesystem::path> read = filesRead(comparison.input, options);
  std::optional<InputFile> reference;
  if (!comparison.reference.empty()) {
    if (comparison.reference == "-") throw SettingsError{"--reference cannot be standard input; name a file"};
    reference.emplace(read.emplace_back(comparison.reference), warnings);
  }
  Destination destination{options.overwrite, read};
  destination.makeFolder(comparison.folder);
  const std::filesystem::path pagePath = comparison.folder / "index.html";
  PendingFile& page = destination.reserve(pagePath, FileKind::Page);
  checkRoom(comparison.folder,
            {"the sounds to compare",
             (2.0 * presets + (reference ? 2.0 : 1.0)) * Playable::bytesFor(info.format, info.frames),
             "for less, take an excerpt with --start and --duration"},
            comparison.notice);
  const TileFolder tiles{comparison.folder, destination};
  Detail detail{info, nullptr, &tiles};

  Contender original{kInputName, info, tiles, detail};
  run.inputTap = &original;
  Json contenders = Json::array();
  std::set<std::string> names{kInputName};
  if (reference) names.insert(kReferenceName);
  Compared compared{pagePath, startOf(run, rate), info.format.channels, {.path = comparison.input, .rate = rate}};
  for (Planner& planner : planners) {
    const Preset& preset = planner.preset();
    const std::string name = unusedName(preset.name, names);
    const std::string key = fmt::format("result{}", contenders.size() + 1);
    Contender result{key, {info.format, info.frames, "", nameOf(Encoding::Float32)}, tiles, detail};
    run.progress = progressInShares(usualPasses(preset.settings), input.info().frames, [&](double share) {
      if (advance) advance(share / presets);
    });
    Warnings own;
    own.addAll(preset.warnings);
    Playable taken{tiles, key + "_taken", info.format};
    compared.input.frames = runWatched(planner.planFor(rate, own), input.recording(), run, result, taken, own);
    for (const std::string& warning : own.list()) warnings.add(fmt::format("{}: {}", name, warning));
    run.inputTap = nullptr;
    contenders.push_back(result.finish(name, preset.description));
    contenders.back()["taken"] = taken.finish();
    compared.results.emplace_back(name, result.figures());
  }
  contenders.insert(contenders.begin(), original.finish(kInputName, ""));
  compared.input.figures = original.figures();
  if (reference) {
    const Recording audio = referenceFor(*reference, rate, run.excerpt, warnings);
    Contender other{kReferenceName,
                    {audio.format, lengthOf(audio), "", reference->info().codec},
                    tiles,
                    detail,
                    compared.input.frames};
    drain(*audio.open(), audio.format.channels, other);
    contenders.push_back(other.finish(kReferenceName, comparison.reference.string()));
    compared.reference = {.path = comparison.reference, .rate = rate, .figures = other.figures()};
    if (other.figures().frames > compared.input.frames)
      warnings.add(fmt::format(
          "the page plays only the reference's first {:.1f} s, the length of the input; its figures are of all of it",
          durationOf(compared.input.frames, rate).value));
  }
  compared.warnings = warnings.list();

  Json data{{"input", {{"path", comparison.input.string()}}},
            {"command", comparison.command},
            {"rate_hz", rate.value},
            {"channels", info.format.channels},
            {"plots", {{"duration_s", durationOf(compared.input.frames, rate).value}}},
            {"warnings", warnings.list()},
            {"playable", std::move(contenders)},
            {"detail", detail.finish()}};
  if (compared.start) data["start_s"] = compared.start->value;
  page.append(renderPage(Page::Compare, data));
  destination.commit();
  return compared;
}

}  // namespace bandpress
