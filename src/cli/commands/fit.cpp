#include <fmt/format.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"
#include "bandpress/hearing/fitting.h"

#include "cli/command.h"
#include "cli/console.h"
#include "cli/tables.h"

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

FitOptions optionsOf(const FitArguments& arguments) {
  FitOptions options{.rule = static_cast<Rule>(std::ranges::find(kRuleNames, arguments.rule) - kRuleNames.begin()),
                     .fullScale = {arguments.fullScale},
                     .maxOutput = {arguments.maxOutput}};
  if (arguments.gate) options.gate = Decibels{*arguments.gate};
  if (arguments.crossover.empty()) return options;
  for (const std::string& word : split(arguments.crossover, ',')) {
    const std::optional<double> frequency = parseNumber(trimmed(word));
    if (!frequency)
      throw SettingsError{"--crossover: expected frequencies in Hz with commas between, such as 500,1000,2000"};
    options.crossover.push_back({*frequency});
  }
  return options;
}

std::vector<Panel> panelsOf(const Table& gains, const Audiogram& audiogram) {
  const Axis frequency{"Frequency (Hz)", true, 100.0, 10000.0};
  std::vector<Panel> panels{
      {"Audiogram", frequency, {.label = "Hearing loss (dB HL)", .low = -20.0, .high = 130.0, .reversed = true}}};
  const std::vector<double>& x = gains.column("frequency_hz");
  const bool alike = audiogram.left == audiogram.right;
  for (const std::string ear : {"left", "right"}) {
    const std::string name = alike ? "both ears" : ear + " ear";
    panels.front().series.push_back({name, x, gains.column(ear + "_threshold_db"), ear == "right", true});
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
  if (arguments.ear == "left") audiogram.right = audiogram.left;
  if (arguments.ear == "right") audiogram.left = audiogram.right;
  const Fitting fitting{audiogram, optionsOf(arguments)};
  if (arguments.output == "-" || arguments.output == arguments.table.plot)
    throw SettingsError{"-o: give the preset a file of its own"};
  Destination destination{arguments.table.overwrite, {arguments.audiogram}};
  PendingFile& preset = destination.reserve(arguments.output);
  TableOutput output{arguments.table, {arguments.audiogram}};
  preset.append(fitting.preset());
  destination.commit();
  const Table gains = fitting.gains();
  output.deliver(gains, fitting.title(), panelsOf(gains, audiogram));
  Warnings warnings;
  fitting.warnOfMisses(warnings);
  printWarnings(warnings);
  printMessage("For research only. Audio made with this preset can be loud enough to harm hearing; start quietly.");
  return 0;
}

}  // namespace

Command fitCommand() {
  const auto a = std::make_shared<FitArguments>();
  std::vector<Option> options{
      {"AUDIOGRAM", &a->audiogram, "N1 to N7, S1 to S3, or a CSV file with frequency_hz, left and right", "", {}, true},
      {"--rule", &a->rule, "The prescription", "RULE", {kRuleNames.begin(), kRuleNames.end()}, true},
      presetOutputOption(a->output),
      {"--ear",
       &a->ear,
       "One ear's prescription serves every channel, as mono audio needs",
       "EAR",
       {"both", "left", "right"}},
      {"--crossover", &a->crossover, "Split at these frequencies instead of into ERB bands", "HZ,HZ"},
      {"--full-scale-spl", &a->fullScale, "The level in dB SPL of audio with an RMS of 1.0", "DB"},
      {"--max-output", &a->maxOutput, "The cap on each band's output, in dB SPL", "DB"},
      {"--gate", &a->gate, "Turn down bands that are below this level in dB SPL", "DB"}};
  a->table.declare(options);
  return {"fit",
          "Turn an audiogram into a hearing-aid preset.",
          options,
          {"bandpress fit N3 --rule camfit -o aid.json --plot aid.svg"},
          [a] { return runFit(*a); }};
}

}  // namespace bandpress::cli
