#include <fmt/format.h>
#include <cmath>
#include <nlohmann/json.hpp>

#include "job/analysis.h"

#include "cli/console.h"
#include "cli/figure_text.h"
#include "cli/job_arguments.h"
#include "cli/learned_text.h"
#include "cli/progress.h"
#include "cli/summary.h"

namespace bandpress::cli {

namespace {

struct AnalyzeArguments {
  std::string file;
  std::string preset;
  std::vector<std::string> overrides;
  std::string sidechain;
  std::string noise;
  std::string require;
  ExcerptArguments excerpt;
  bool quiet = false;
  bool json = false;
};

std::optional<Preset> presetOf(const AnalyzeArguments& arguments) {
  if (!arguments.preset.empty()) return loadPreset(arguments.preset, arguments.overrides);
  if (!arguments.overrides.empty() || !arguments.sidechain.empty() || !arguments.noise.empty())
    throw SettingsError{"--set, --sidechain and --noise need a preset; add -p PRESET"};
  return {};
}

Json analyze(const AnalyzeArguments& arguments, Warnings& warnings) {
  const auto requirements = requirementsOf(arguments.require);
  Analysis analysis{arguments.file,
                    presetOf(arguments),
                    {.sidechain = arguments.sidechain, .noise = arguments.noise},
                    requirements.get()};
  arguments.excerpt.applyTo(analysis.options);
  ProgressBar bar{arguments.quiet};
  return analyzeFile(analysis, warnings, [&](double share) { bar.advance(share); });
}

std::string figuresText(const Json& result) {
  std::string text = result["container"].get<std::string>() + ", " + result["encoding"].get<std::string>();
  if (result.contains("bitrate_kbps")) text += " at " + result["bitrate_kbps"].dump() + " kbit/s";
  text += fmt::format(", {} Hz, {} channel(s), {:.3f} s", result["rate_hz"].dump(), result["channels"].dump(),
                      result["duration_s"].get<double>());
  text += result.contains("start_s") ? fmt::format(" from {:.3f} s\n", result["start_s"].get<double>()) : "\n";
  const auto addLine = [&](const char* name, const char* key, const char* unit) {
    text += fmt::format("  {:<16}{:>7} {}\n", name, figureText(result[key]), unit);
  };
  addLine("loudness", "loudness_lufs", "LUFS");
  addLine("loudness range", "loudness_range_lu", "LU");
  addLine("sample peak", "sample_peak_dbfs", "dBFS");
  addLine("true peak", "true_peak_dbtp", "dBTP");
  addLine("crest factor", "crest_factor_db", "dB");
  text += fmt::format("  {:<16}{:>7}\n", "clipped samples", result["clipped_samples"].dump());
  const double percent = 100.0 * result["dc_offset"].get<double>();
  return text + fmt::format("  {:<16}{:>7.2f} %", "DC offset", std::abs(percent) < 0.005 ? 0.0 : percent);
}

std::string levelsHeading(const Json& band, bool chained) {
  std::string text = "\nLevel percentiles in " + band["level_unit"].get<std::string>();
  if (chained) text += ", processor " + band["processor"].dump();
  if (!band["channel"].is_null()) text += ", channel " + band["channel"].dump();
  text += fmt::format("\n  band {:>13}", "Hz");
  for (const auto& percentile : band["level_percentiles_db"].items()) text += fmt::format("{:>6}%", percentile.key());
  return text + "  threshold  % above\n";
}

std::string levelsText(const Json& bands) {
  std::string text;
  for (const Json& band : bands) {
    if (band["band"] == 1) text += levelsHeading(band, bands.back()["processor"] != 1);

    text += fmt::format("  {:>4} {:>13}", band["band"].dump(), edgesText(band));
    for (const Json& level : band["level_percentiles_db"]) text += fmt::format("{:>7}", figureText(level));
    text += fmt::format("{:>11}{:>9}\n", figureText(band["threshold_db"]),
                        figureText(band["share_above_threshold"], 100.0));
  }
  return text;
}

std::string textOf(const Json& result) {
  const Json learned = result.value("learned", Json());
  return figuresText(result) + learnedLines(learned) + requirementLines(result) + "\n" +
         levelsText(result.value("bands", Json::array())) + learnedTables(learned);
}

int runAnalyze(const AnalyzeArguments& arguments) {
  Warnings warnings;
  const Json result = analyze(arguments, warnings);
  printWarnings(warnings);
  if (arguments.json)
    printJson(result);
  else
    printResult(textOf(result));
  return missesRequirements(result) ? kStatusUnmet : 0;
}

}  // namespace

Command analyzeCommand() {
  const auto a = std::make_shared<AnalyzeArguments>();
  std::vector<Option> options{
      {"FILE", &a->file, "An audio file, or - for standard input", "", {}, true},
      {"-p,--preset", &a->preset, "Also list the levels at this preset's detectors, and what it learns", "PRESET"},
      setOption(a->overrides),
      sidechainOption(a->sidechain),
      noiseOption(a->noise)};
  a->excerpt.declare(options);
  options.insert(options.end(), {requireOption(a->require), quietOption(a->quiet), jsonOption(a->json)});
  return {"analyze",
          "Measure a file's loudness and peaks, and the levels that a preset's bands see.",
          options,
          {"bandpress analyze talk.wav", "bandpress analyze mix.wav -p master --json"},
          [a] { return runAnalyze(*a); }};
}

}  // namespace bandpress::cli
