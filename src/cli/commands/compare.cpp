#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "cli/console.h"
#include "cli/job_arguments.h"
#include "cli/parser.h"
#include "cli/progress.h"
#include "cli/summary.h"
#include "job/compare.h"

namespace bandpress::cli {

namespace {

struct CompareArguments : JobArguments {
  std::string input;
  std::vector<std::string> presets;
  std::string outDir;
};

std::string rowOf(const std::string& name, const Figures& figures) {
  return fmt::format("  {:>10}{:>10}{:>10}{:>10}  {}\n", figureText(figures.loudness), figureText(figures.range),
                     figureText(figures.truePeak), figureText(figures.samplePeak - figures.rms), printable(name));
}

int runCompare(const CompareArguments& a) {
  Comparison comparison{a.input, {}, a.outDir, a.fileOptions(), commandLine(), printNotice};
  for (const std::string& name : a.presets) comparison.presets.push_back(a.preset(name));
  ProgressBar bar{a.quiet};
  const Compared compared = compare(comparison, std::ref(bar));
  printWarnings(compared.warnings);
  if (a.json) printJson(toJson(compared, commandLine()));
  if (a.json || a.quiet) return 0;
  std::string text = fmt::format("  {:>10}{:>10}{:>10}{:>10}\n", "LUFS", "range LU", "dBTP", "crest dB");
  text += rowOf("input", compared.input.figures.value_or(Figures{}));
  for (const auto& [name, figures] : compared.results) text += rowOf(name, figures);
  printMessage(text + "  to listen, open " + printable(compared.page.string()));
  return 0;
}

}  // namespace

Command compareCommand() {
  const auto a = std::make_shared<CompareArguments>();
  std::vector<Option> options{
      {"IN", &a->input, "An audio file, or - for standard input", "", {}, true},
      {"-p,--preset", &a->presets, "A built-in name or a JSON file; give one for each result", "PRESET", {}, true},
      {"--out-dir", &a->outDir, "Where the page and its audio go", "DIR", {}, true}};
  a->declare(options, "start duration set track pick sidechain noise overwrite quiet json");
  return {"compare",
          "Write a page that plays a file and several presets' results at equal loudness.",
          options,
          {"bandpress compare mix.wav -p master -p even --out-dir compared",
           "bandpress compare talk.wav -p speech -p level --out-dir voices --start 0:01 --duration 30"},
          [a] { return runCompare(*a); }};
}

}  // namespace bandpress::cli
