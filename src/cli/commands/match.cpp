
#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"
#include "bandpress/job/study_file.h"

#include "cli/command.h"
#include "cli/console.h"
#include "cli/progress.h"
#include "cli/shell.h"
#include "cli/tables.h"

namespace bandpress::cli {

namespace {

struct MatchArguments {
  std::string input;
  std::vector<std::string> references;
  std::string output;
  double amount = 1.0;
  std::string plot;
  bool overwrite = false;
  bool quiet = false;
  bool json = false;
};

constexpr std::array kRecordings{"input", "reference", "result"};

std::string cell(double value, int decimals = 1) {
  return std::isnan(value) ? fmt::format("{:>10}", "-") : fmt::format("{:10.{}f}", value, decimals);
}

std::string matchText(const Table& table) {
  std::string text = fmt::format("{:11}{:>30}{:>30}\n{:>11}", "", "spectrum (dB)", "spread (dB)", "band (Hz)");
  for (int twice = 0; twice < 2; ++twice)
    for (const char* name : kRecordings) text += fmt::format("{:>10}", name);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    text += fmt::format("\n{:5.0f}-{:<5.0f}", table.column("low_hz")[row], table.column("high_hz")[row]);
    for (const char* suffix : {"_db", "_spread_db"})
      for (const std::string name : kRecordings) text += cell(table.column(name + suffix)[row]);
    if (table.column("matched")[row] == 0.0) text += "  alone";
  }
  text += "\n\noff by     ";
  for (const std::string suffix : {"_spectrum_off_db", "_spread_off_db"})
    text += cell(table.figure("input" + suffix), 2) + std::string(10, ' ') + cell(table.figure("result" + suffix), 2);
  text += "\nLUFS       ";
  for (const std::string name : kRecordings) text += cell(table.figure(name + "_lufs"));
  return text + "\n";
}

std::vector<Panel> panelsOf(const Table& table) {
  std::vector<double> centres(table.rows());
  std::ranges::transform(table.column("low_hz"), table.column("high_hz"), centres.begin(),
                         [](double low, double high) { return std::sqrt(low * high); });
  const Axis frequency{"Frequency (Hz)", true};
  std::vector<Panel> panels{
      {"Spectrum: the long-term level of each band", frequency, {"Level (dB)"}},
      {"Spread: from the 30th to the 95th percentile of its levels", frequency, {.label = "Spread (dB)", .low = 0.0}}};
  double top = -HUGE_VAL;
  double bottom = HUGE_VAL;
  for (const std::string name : kRecordings) {
    panels[0].series.push_back({name, centres, table.column(name + "_db"), name == "result"});
    panels[1].series.push_back({name, centres, table.column(name + "_spread_db"), name == "result"});
    for (const double level : table.column(name + "_db")) {
      top = std::fmax(top, level);
      bottom = std::fmin(bottom, level);
    }
  }
  // Empty bands lie far down, and would squeeze the others together.
  constexpr double kMostRangeDb = 70.0;
  if (top - bottom > kMostRangeDb) panels[0].y = {panels[0].y.label, false, top - kMostRangeDb, top + 3.0};
  return panels;
}

int runMatch(const MatchArguments& arguments) {
  const std::vector<std::filesystem::path> references{arguments.references.begin(), arguments.references.end()};
  std::vector<std::filesystem::path> inputs = references;
  inputs.emplace_back(arguments.input);
  Destination destination{arguments.overwrite, inputs};
  PendingFile& preset = reservePreset(destination, arguments.output);
  PendingFile* plot = reservePlot(destination, arguments.plot);

  const Match found =
      matchPreset(arguments.input, references, arguments.amount,
                  [bar = std::make_shared<ProgressBar>(arguments.quiet)](double share) { (*bar)(share); });
  preset.append(found.preset.json);
  if (plot != nullptr) plot->append(plotSvg(found.preset.description, panelsOf(found.table)));
  destination.commit();
  if (arguments.json) {
    nlohmann::ordered_json json = tableJson(found.table);
    json.update({{"path", arguments.output}, {"amount", arguments.amount}, {"warnings", found.warnings}});
    printJson(json);
  } else if (!arguments.quiet) {
    printResult(matchText(found.table));
  }
  printWarnings(found.warnings);
  if (!arguments.json && !arguments.quiet)
    printMessage(printable(fmt::format("To apply it: bandpress process {} OUT -p {}", shellQuoted(arguments.input),
                                       shellQuoted(arguments.output))));
  return 0;
}

}  // namespace

Command matchCommand() {
  const auto a = std::make_shared<MatchArguments>();
  return {
      "match",
      "Write a preset that gives a recording the tone, density and loudness of others.",
      {{"IN", &a->input, "The recording to change", "", {}, true},
       {"REFERENCE", &a->references, "One or more recordings to sound like, of any rate and channels", "", {}, true},
       presetOutputOption(a->output),
       {"--amount", &a->amount, "How much of the way to go, from 0 to 1", "SHARE"},
       {"--plot", &a->plot, "Draw the spectrum and spread of the input, the reference and the result", "FILE.svg"},
       overwriteOption(a->overwrite),
       quietOption(a->quiet),
       jsonOption(a->json)},
      {"bandpress match mix.wav reference.wav -o like.json --plot like.svg",
       "bandpress process mix.wav matched.wav -p like.json"},
      [a] { return runMatch(*a); }};
}

}  // namespace bandpress::cli
