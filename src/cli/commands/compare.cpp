#include <fmt/format.h>
#include <algorithm>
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
  std::string reference;
  std::string vary;
};

/// The overrides that PATH=A,B,C stands for. A comma within brackets, braces or quotes belongs to its value.
std::vector<std::string> variationsOf(const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::string path = text.substr(0, equals) + "=";
  std::vector<std::string> overrides{path};
  int depth = 0;
  bool isQuoted = false;
  for (const char letter : equals == std::string::npos ? "" : text.substr(equals + 1)) {
    isQuoted = isQuoted != (letter == '"');
    if (!isQuoted) depth += (letter == '[' || letter == '{' ? 1 : 0) - (letter == ']' || letter == '}' ? 1 : 0);
    if (letter == ',' && depth == 0 && !isQuoted)
      overrides.push_back(path);
    else
      overrides.back() += letter;
  }
  if (equals == 0 || std::ranges::find(overrides, path) != overrides.end())
    throw SettingsError{"--vary: expected PATH=A,B,C, such as dynamics.ratio=2,3,4; found \"" + text + "\""};
  return overrides;
}

std::vector<Preset> presetsOf(const CompareArguments& a) {
  std::vector<Preset> presets;
  for (const std::string& name : a.presets) {
    if (a.vary.empty()) presets.push_back(a.preset(name));
    for (const std::string& variation : a.vary.empty() ? std::vector<std::string>{} : variationsOf(a.vary)) {
      try {
        presets.push_back(a.preset(name, variation));
      } catch (const SettingsError& error) {
        std::ignore = a.preset(name);  // which throws if the fault is not that of --vary
        throw SettingsError{fmt::format("--vary {}: {}", variation, error.what())};
      }
      presets.back().name += " " + variation.substr(variation.rfind('.', variation.find('=')) + 1);
    }
  }
  return presets;
}

std::string rowOf(const std::string& name, const Figures& figures) {
  return fmt::format("  {:>10}{:>10}{:>10}{:>10}  {}\n", figureText(figures.loudness), figureText(figures.range),
                     figureText(figures.truePeak), figureText(figures.samplePeak - figures.rms), printable(name));
}

int runCompare(const CompareArguments& a) {
  const Comparison comparison{a.input,       presetsOf(a), a.outDir,   a.fileOptions(),
                              commandLine(), printNotice,  a.reference};
  ProgressBar bar{a.quiet};
  const Compared compared = compare(comparison, std::ref(bar));
  printWarnings(compared.warnings);
  if (a.json) printJson(toJson(compared, commandLine()));
  if (a.json || a.quiet) return 0;
  std::string text = fmt::format("  {:>10}{:>10}{:>10}{:>10}\n", "LUFS", "range LU", "dBTP", "crest dB");
  text += rowOf("input", compared.input.figures.value_or(Figures{}));
  for (const auto& [name, figures] : compared.results) text += rowOf(name, figures);
  if (compared.reference) text += rowOf("reference", compared.reference->figures.value_or(Figures{}));
  printMessage(text + "  to listen, open " + printable(compared.page.string()));
  return 0;
}

}  // namespace

Command compareCommand() {
  const auto a = std::make_shared<CompareArguments>();
  std::vector<Option> options{
      {"IN", &a->input, "An audio file, or - for standard input", "", {}, true},
      {"-p,--preset", &a->presets, "A built-in name or a JSON file; give one for each result", "PRESET", {}, true},
      {"--out-dir", &a->outDir, "Where the page and its audio go", "DIR", {}, true},
      {"--reference", &a->reference, "Another recording to switch to", "FILE"},
      {"--vary", &a->vary, "One result of each preset for each value of a key, as with --set", "PATH=A,B,C"}};
  a->declare(options, "start duration set loudness ceiling track pick sidechain noise overwrite quiet json");
  return {
      "compare",
      "Write a page that plays a file and several presets' results at equal loudness.",
      options,
      {"bandpress compare mix.wav -p master -p even --out-dir compared",
       "bandpress compare talk.wav -p speech -p level --out-dir voices --start 0:01 --duration 30",
       "bandpress compare mix.wav -p master --vary dynamics.ratio=1.5,3 --reference reference.wav --out-dir ratios"},
      [a] { return runCompare(*a); }};
}

}  // namespace bandpress::cli
