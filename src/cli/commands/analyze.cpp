#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "job/analysis.h"

#include "cli/command.h"
#include "cli/console.h"
#include "cli/progress.h"

namespace bandpress::cli {

namespace {

struct Arguments {
  std::string file;
  std::string preset;
  std::vector<std::string> overrides;
  std::string sidechain;
  bool json = false;
};

std::optional<Preset> presetOf(const Arguments& arguments) {
  if (!arguments.preset.empty()) return loadPreset(arguments.preset, arguments.overrides);
  if (!arguments.overrides.empty() || !arguments.sidechain.empty())
    throw SettingsError{"--set and --sidechain need a preset; add -p PRESET"};
  return {};
}

Json analyze(const Arguments& arguments, Warnings& warnings) {
  ProgressBar bar{false};
  return analyzeFile(arguments.file, presetOf(arguments), {.sidechain = arguments.sidechain}, warnings,
                     [&](double share) { bar.advance(share); });
}

std::string number(const Json& value, double scale = 1.0) {
  return value.is_null() ? "-" : fmt::format("{:.1f}", value.get<double>() * scale);
}

std::string figuresText(const Json& result) {
  std::string text = fmt::format("{}, {}, {} Hz, {} channel(s), {:.3f} s\n", result["container"].get<std::string>(),
                                 result["encoding"].get<std::string>(), result["rate_hz"].dump(),
                                 result["channels"].dump(), result["duration_s"].get<double>());
  const auto addLine = [&](const char* name, const char* key, const char* unit) {
    text += fmt::format("  {:<16}{:>7} {}\n", name, number(result[key]), unit);
  };
  addLine("loudness", "loudness_lufs", "LUFS");
  addLine("loudness range", "loudness_range_lu", "LU");
  addLine("sample peak", "sample_peak_dbfs", "dBFS");
  addLine("true peak", "true_peak_dbtp", "dBTP");
  addLine("crest factor", "crest_factor_db", "dB");
  return text + fmt::format("  {:<16}{:>7}\n", "clipped samples", result["clipped_samples"].dump());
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
    const std::string edges = fmt::format("{:.0f}-{:.0f}", band["low_hz"].get<double>(), band["high_hz"].get<double>());
    text += fmt::format("  {:>4} {:>13}", band["band"].dump(), edges);
    for (const Json& level : band["level_percentiles_db"]) text += fmt::format("{:>7}", number(level));
    text += fmt::format("{:>11}{:>9}\n", number(band["threshold_db"]), number(band["share_above_threshold"], 100.0));
  }
  return text;
}

int runAnalyze(const Arguments& arguments) {
  Warnings warnings;
  const Json result = analyze(arguments, warnings);
  printWarnings(warnings);
  if (arguments.json)
    printJson(result);
  else
    printResult(figuresText(result) + levelsText(result.value("bands", Json::array())));
  return 0;
}

}  // namespace

Command analyzeCommand() {
  const auto a = std::make_shared<Arguments>();
  return {"analyze",
          "Measure a file's loudness and peaks, and the levels that a preset's bands see.",
          {{"FILE", &a->file, "An audio file, or - for standard input", "", {}, true},
           {"-p,--preset", &a->preset, "Also list the levels at this preset's detectors", "PRESET"},
           setOption(a->overrides),
           sidechainOption(a->sidechain),
           jsonOption(a->json)},
          {"bandpress analyze talk.wav", "bandpress analyze mix.wav -p master --json"},
          [a] { return runAnalyze(*a); }};
}

}  // namespace bandpress::cli
