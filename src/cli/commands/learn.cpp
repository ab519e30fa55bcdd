#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "job/learning.h"

#include "cli/command.h"
#include "cli/console.h"
#include "cli/job_arguments.h"
#include "cli/learned_text.h"
#include "cli/progress.h"

namespace bandpress::cli {

namespace {

struct LearnArguments {
  std::vector<std::string> inputs;
  std::string preset, output, sidechain, noise;
  std::vector<std::string> overrides;
  bool overwrite = false;
  bool quiet = false;
  bool json = false;
};

int runLearn(const LearnArguments& a) {
  if (a.output == "-" && a.json) throw SettingsError{"--json and the preset cannot both go to standard output"};
  const Preset preset = loadPreset(a.preset, a.overrides);
  Warnings warnings;
  warnings.addAll(preset.warnings);
  ProgressBar bar{a.quiet};
  const Json result = learnPreset({a.inputs.begin(), a.inputs.end()}, preset, a.output,
                                  {.sidechain = a.sidechain, .noise = a.noise, .overwrite = a.overwrite}, warnings,
                                  [&](double share) { bar.advance(share); });
  printWarnings(warnings);
  if (a.json)
    printJson(result);
  else if (!a.quiet)
    printMessage(printable(preset.name + " -> " + a.output) + learnedLines(result["learned"]));
  return 0;
}

}  // namespace

Command learnCommand() {
  const auto a = std::make_shared<LearnArguments>();
  return {"learn",
          "Write a preset with what it learns of a recording as plain numbers.",
          {{"IN", &a->inputs, "Audio files, which count as one recording, or - for standard input", "", {}, true},
           presetOption(a->preset),
           presetOutputOption(a->output),
           setOption(a->overrides),
           sidechainOption(a->sidechain),
           noiseOption(a->noise),
           overwriteOption(a->overwrite),
           quietOption(a->quiet),
           jsonOption(a->json)},
          {"bandpress learn talk.wav -p denoise -o room.json",
           "bandpress learn raw/one.wav raw/two.wav -p even -o album.json"},
          [a] { return runLearn(*a); }};
}

}  // namespace bandpress::cli
