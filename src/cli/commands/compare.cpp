#include "job/compare.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "cli/console.h"
#include "cli/figure_text.h"
#include "cli/job_arguments.h"
#include "cli/parser.h"
#include "cli/progress.h"

namespace bandpress::cli {

namespace {

struct CompareArguments {
  std::string input;
  std::vector<std::string> presets;
  std::string outDir;
  std::vector<std::string> overrides;
  std::string sidechain;
  std::string noise;
  ExcerptArguments excerpt;
  bool overwrite = false;
  bool quiet = false;
  bool json = false;
};

std::string rowOf(const std::string& name, const Json& figures) {
  std::string row = "  ";
  for (const char* key : {"loudness_lufs", "loudness_range_lu", "true_peak_dbtp", "crest_factor_db"})
    row += fmt::format("{:>10}", figureText(figures[key]));
  return fmt::format("{}  {}\n", row, printable(name));
}

std::string tableOf(const Json& result) {
  std::string text = fmt::format("  {:>10}{:>10}{:>10}{:>10}\n", "LUFS", "range LU", "dBTP", "crest dB");
  text += rowOf("input", result["input"]);
  for (const Json& each : result["results"]) text += rowOf(each["preset"].get<std::string>(), each);
  return text + "  to listen, open " + printable(result["page"].get<std::string>());
}

int runCompare(const CompareArguments& arguments) {
  Comparison comparison{
      .input = arguments.input, .folder = arguments.outDir, .command = commandLine(), .notice = printNotice};
  for (const std::string& name : arguments.presets) comparison.presets.push_back(loadPreset(name, arguments.overrides));
  comparison.options.sidechain = arguments.sidechain;
  comparison.options.noise = arguments.noise;
  comparison.options.overwrite = arguments.overwrite;
  arguments.excerpt.applyTo(comparison.options);
  Warnings warnings;
  ProgressBar bar{arguments.quiet};
  const Json result = compare(comparison, warnings, [&](double share) { bar.advance(share); });
  printWarnings(warnings);
  if (arguments.json) printJson(result);
  if (!arguments.json && !arguments.quiet) printMessage(tableOf(result));
  return 0;
}

}  // namespace

Command compareCommand() {
  const auto a = std::make_shared<CompareArguments>();
  std::vector<Option> options{
      {"IN", &a->input, "An audio file, or - for standard input", "", {}, true},
      {"-p,--preset", &a->presets, "A built-in name or a JSON file; give one for each result", "PRESET", {}, true},
      {"--out-dir", &a->outDir, "Where the page and its audio go", "DIR", {}, true},
      setOption(a->overrides),
      sidechainOption(a->sidechain),
      noiseOption(a->noise)};
  a->excerpt.declare(options);
  options.insert(options.end(), {overwriteOption(a->overwrite), quietOption(a->quiet), jsonOption(a->json)});
  return {"compare",
          "Write a page that plays a file and several presets' results at equal loudness.",
          options,
          {"bandpress compare mix.wav -p master -p even --out-dir compared",
           "bandpress compare talk.wav -p speech -p level --out-dir voices --start 0:01 --duration 30"},
          [a] { return runCompare(*a); }};
}

}  // namespace bandpress::cli
