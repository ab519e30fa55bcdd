#include "job/compare.h"

#include <fmt/format.h>
#include <algorithm>
#include <deque>
#include <nlohmann/json.hpp>
#include <set>

#include "bandpress/report/describe.h"

#include "job/planner.h"
#include "job/sources.h"
#include "report/detail.h"
#include "report/playable.h"
#include "report/room.h"
#include "report/spectrum.h"

namespace bandpress {

namespace {

constexpr const char* kInputName = "input";

/// Keeps what the page needs of the input, or of one result.
class Contender final : public Sink {
 public:
  /// `key` names its tiles.
  Contender(const std::string& key, const FileInfo& info, const TileFolder& tiles, Detail& detail)
      : audio_{info},
        spectrum_{info.format},
        playable_{tiles, key, info.format},
        waveform_{detail.addWaveform(key, info.format)} {}

  void write(ConstBlock block) override {
    audio_.write(block);
    spectrum_.write(block);
    playable_.write(block);
    waveform_.write(block);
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
  Sink& waveform_;
};

/// Presets from different folders may share a name.
std::string unusedName(const std::string& wanted, std::set<std::string>& used) {
  std::string name = wanted;
  for (int number = 2; !used.insert(name).second; ++number) name = fmt::format("{} ({})", wanted, number);
  return name;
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

  Destination destination{options.overwrite, filesRead(comparison.input, options)};
  destination.makeFolder(comparison.folder);
  const std::filesystem::path pagePath = comparison.folder / "index.html";
  PendingFile& page = destination.reserve(pagePath, FileKind::Page);
  checkRoom(comparison.folder,
            {"the sounds to compare", (presets + 1.0) * Playable::bytesFor(info.format, info.frames),
             "for less, take an excerpt with --start and --duration"},
            comparison.notice);
  const TileFolder tiles{comparison.folder, destination};
  Detail detail{info, nullptr, &tiles};

  Contender original{kInputName, info, tiles, detail};
  run.inputTap = &original;
  Json contenders = Json::array();
  std::set<std::string> names{kInputName};
  Compared compared{pagePath, startOf(run, rate), info.format.channels, {.path = comparison.input, .rate = rate}};
  for (Planner& planner : planners) {
    const Preset& preset = planner.preset();
    const std::string name = unusedName(preset.name, names);
    Contender result{fmt::format("result{}", contenders.size() + 1),
                     {info.format, info.frames, "", nameOf(Encoding::Float32)},
                     tiles,
                     detail};
    run.progress = progressInShares(usualPasses(preset.settings), input.info().frames, [&](double share) {
      if (advance) advance(share / presets);
    });
    Warnings own;
    own.addAll(preset.warnings);
    compared.input.frames = bandpress::run(planner.planFor(rate, own), input.recording(), result, run, own).frames;
    for (const std::string& warning : own.list()) warnings.add(fmt::format("{}: {}", name, warning));
    run.inputTap = nullptr;
    contenders.push_back(result.finish(name, preset.description));
    compared.results.emplace_back(name, result.figures());
  }
  contenders.insert(contenders.begin(), original.finish(kInputName, ""));
  compared.input.figures = original.figures();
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
