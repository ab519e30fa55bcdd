#include <fmt/format.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/hearing/fitting.h"

#include "cli/command.h"
#include "cli/console.h"
#include "cli/tables.h"
#include "core/amounts.h"

namespace bandpress::cli {

namespace {

struct FitArguments {
  std::string audiogram;
  std::string rule;
  std::string output;
  std::string ear = "both";
  std::string crossover;
  double fullScale = FitOptions{}.fullScale.value;
  double maxOutput = FitOptions{}.maxOutput.value;
  std::optional<double> gate;
  TableOptions table;
};

FitOptions fitOptionsOf(const FitArguments& arguments) {
  FitOptions options{.rule = static_cast<Rule>(std::ranges::find(kRuleNames, arguments.rule) - kRuleNames.begin()),
                     .fullScale = {arguments.fullScale},
                     .maxOutput = {arguments.maxOutput}};
  if (arguments.gate) options.gate = Decibels{*arguments.gate};
  if (arguments.crossover.empty()) return options;
  const auto splits = parseAmounts(arguments.crossover, Unit::Hz);
  if (!splits)
    throw SettingsError{"--crossover: expected frequencies in Hz with commas between, such as 500,1000,2000"};
  for (const double frequency : *splits) options.crossover.push_back({frequency});
  return options;
}

/// As audiologists draw it: blue crosses for the left ear, and red circles for the right.
Panel audiogramPanel(const Audiogram& audiogram, Axis frequency) {
  const auto line = [&](const Contour& ear, const char* name, bool crosses) {
    Series series{.name = ear.byHertz.empty() ? "" : name, .x = {}, .y = {}, .markers = true, .crosses = crosses};
    for (const auto& [hertz, threshold] : ear.byHertz) {
      series.x.push_back(hertz);
      series.y.push_back(threshold);
      frequency.low = std::min(frequency.low.value_or(hertz), hertz / 1.25);
      frequency.high = std::max(frequency.high.value_or(hertz), hertz * 1.25);
    }
    return series;
  };
  const std::vector ears{line(audiogram.measuredLeft, "\u00D7 left ear", true),
                         line(audiogram.measuredRight, "\u25CB right ear", false)};
  return {
      "Audiogram", frequency, {.label = "Hearing loss (dB HL)", .low = -25.0, .high = 135.0, .reversed = true}, ears};
}

std::vector<Panel> fitPanels(const Table& gains, const Audiogram& audiogram) {
  const Axis frequency{"Frequency (Hz)", true, 100.0, 10000.0};
  std::vector<Panel> panels{audiogramPanel(audiogram, frequency)};
  const std::vector<double>& x = gains.column("frequency_hz");
  const bool alike = audiogram.left == audiogram.right;
  for (const std::string ear : {"left", "right"}) {
    const std::string name = alike ? "both ears" : ear + " ear";
    panels.push_back({"Gain for tones, " + name, frequency, {"Gain (dB)"}});
    for (const Decibels level : kToneLevels)
      panels.back().series.push_back(
          {fmt::format("{:g} dB SPL", level.value), x, gains.column(fmt::format("{}_gain_{:g}_db", ear, level.value))});
    if (alike) break;
  }
  return panels;
}

int runFit(const FitArguments& arguments) {
  Audiogram audiogram = loadAudiogram(arguments.audiogram);
  if (arguments.output == arguments.table.plot) throw SettingsError{"-o: give the preset a file of its own"};
  if (arguments.ear == "left")
    std::tie(audiogram.right, audiogram.measuredRight) = std::pair{audiogram.left, Contour{}};
  if (arguments.ear == "right")
    std::tie(audiogram.left, audiogram.measuredLeft) = std::pair{audiogram.right, Contour{}};
  const Fitting fitting{audiogram, fitOptionsOf(arguments)};
  TableOutput output{arguments.table, {arguments.audiogram}};
  reservePreset(output.destination(), arguments.output).append(fitting.preset());
  const Table gains = fitting.gains();
  output.deliver(gains, fitting.title(), fitPanels(gains, audiogram));
  Warnings warnings;
  fitting.warnOfMisses(warnings);
  printWarnings(audiogram.warnings);
  printWarnings(warnings);
  printMessage("For research only. Audio made with this preset can be loud enough to harm hearing; start quietly.");
  return 0;
}

}  // namespace

Command fitCommand() {
  const auto a = std::make_shared<FitArguments>();
  std::vector<Option> options{
      {"AUDIOGRAM", &a->audiogram, "N1 to N7, S1 to S3, or a CSV file of thresholds in dB HL", "", {}, true},
      {"--rule", &a->rule, "The prescription", "RULE", {kRuleNames.begin(), kRuleNames.end()}, true},
      presetOutputOption(a->output),
      {"--ear",
       &a->ear,
       "One ear's prescription serves every channel, as mono audio needs",
       "EAR",
       {"both", "left", "right"}},
      {"--crossover", &a->crossover, "Split at these frequencies instead of into ERB bands", "HZ,HZ"},
      {"--full-scale-spl", &a->fullScale, "The level in dB SPL of audio with an RMS of 1.0", "SPL"},
      {"--max-output", &a->maxOutput, "The cap on each band's output, in dB SPL", "SPL"},
      {"--gate", &a->gate, "Turn down bands that are below this level in dB SPL", "SPL"}};
  a->table.declare(options);
  return {"fit",
          "Turn an audiogram into a hearing-aid preset.",
          options,
          {"bandpress fit N3 --rule camfit -o aid.json --plot aid.svg"},
          [a] { return runFit(*a); }};
}

}  // namespace bandpress::cli
