#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bandpress/job/study_file.h"

#include "cli/console.h"
#include "cli/job_arguments.h"
#include "cli/progress.h"
#include "cli/summary.h"

namespace bandpress::cli {

namespace {

struct AnalyzeArguments : JobArguments {
  std::string file;
  std::string presetName;
};

Analysis analyze(const AnalyzeArguments& a) {
  if (a.presetName.empty() && !(a.overrides.empty() && a.sidechain.empty() && a.noise.empty()))
    throw SettingsError{"--set, --sidechain and --noise need a preset; add -p PRESET"};
  ProgressBar bar{a.quiet, RunPhase::Listening};
  return analyzeFile(a.file, a.fileOptions(),
                     a.presetName.empty() ? std::nullopt : std::optional{a.preset(a.presetName)}, std::ref(bar));
}

std::string figuresText(const Analysis& analysis) {
  const FileInfo& file = analysis.figures.file;
  const Figures& audio = analysis.figures.audio;
  std::string text = file.container + ", " + file.codec;
  if (file.bitrate > 0.0) text += fmt::format(" at {} kbit/s", std::lround(file.bitrate));
  text += fmt::format(", {:.0f} Hz, {} channel(s), {:.3f} s", file.format.rate.value, file.format.channels,
                      durationOf(audio.frames, file.format.rate).value);
  text += analysis.start ? fmt::format(" from {:.3f} s\n", analysis.start->value) : "\n";
  const auto addLine = [&](const char* name, std::optional<Decibels> level, const char* unit) {
    text += fmt::format("  {:<16}{:>7} {}\n", name, figureText(level), unit);
  };
  addLine("loudness", audio.loudness, "LUFS");
  addLine("loudness range", audio.range, "LU");
  addLine("sample peak", audio.samplePeak, "dBFS");
  addLine("true peak", audio.truePeak, "dBTP");
  addLine("crest factor", audio.samplePeak - audio.rms, "dB");
  text += fmt::format("  {:<16}{:>7}\n", "clipped samples", audio.clippedSamples);
  const double percent = 100.0 * audio.dcOffset;
  return text + fmt::format("  {:<16}{:>7.2f} %", "DC offset", std::abs(percent) < 0.005 ? 0.0 : percent);
}

std::string levelsHeading(const BandLevels& band, bool chained) {
  std::string text = fmt::format("\nLevel percentiles in {}", band.unit);
  if (chained) text += ", processor " + (band.name.empty() ? std::to_string(band.processor + 1) : band.name);
  if (band.channel) text += fmt::format(", channel {}", *band.channel + 1);
  text += fmt::format("\n  band {:>13}", "Hz");
  for (const int percent : BandLevels::kPercents) text += fmt::format("{:>6}%", percent);
  return text + "  threshold  % above\n";
}

std::string levelsText(const std::vector<BandLevels>& bands) {
  std::string text;
  for (const BandLevels& band : bands) {
    if (band.band == 0) text += levelsHeading(band, bands.back().processor > 0);
    text += fmt::format("  {:>4} {:>13}", band.band + 1, edgesText(band.low, band.high));
    for (const Decibels level : band.percentiles) text += fmt::format("{:>7}", figureText(level));
    text += fmt::format("{:>11}{:>9}\n", figureText(band.threshold),
                        band.threshold ? fmt::format("{:.1f}", 100.0 * band.shareAbove) : "-");
  }
  return text;
}

int runAnalyze(const AnalyzeArguments& arguments) {
  const Analysis found = analyze(arguments);
  printWarnings(found.warnings);
  if (arguments.json)
    printJson(toJson(found));
  else
    printResult(figuresText(found) + learnedLines(found.learned) + requirementLines(found.verdict) + "\n" +
                levelsText(found.bands) + learnedTables(found.learned));
  return statusOf(found.verdict);
}

}  // namespace

Command analyzeCommand() {
  const auto a = std::make_shared<AnalyzeArguments>();
  std::vector<Option> options{
      {"FILE", &a->file, "An audio file, or - for standard input", "", {}, true},
      {"-p,--preset", &a->presetName, "Also list the levels at this preset's detectors, and what it learns", "PRESET"}};
  a->declare(options, "start duration set track pick sidechain noise require quiet json");
  return {"analyze",
          "Measure a file's loudness and peaks, and the levels that a preset's bands see.",
          options,
          {"bandpress analyze talk.wav", "bandpress analyze mix.wav -p master --json"},
          [a] { return runAnalyze(*a); }};
}

}  // namespace bandpress::cli
