#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"
#include "bandpress/job/study_file.h"

#include "cli/console.h"
#include "cli/job_arguments.h"
#include "cli/progress.h"
#include "cli/summary.h"

namespace bandpress::cli {

namespace {

struct LearnArguments : JobArguments {
  std::vector<std::string> inputs;
  std::string presetName, output;
};

int runLearn(const LearnArguments& a) {
  if (a.output == "-" && a.json) throw SettingsError{"--json and the preset cannot both go to standard output"};
  const Preset preset = a.preset(a.presetName);
  const std::vector<std::filesystem::path> inputs{a.inputs.begin(), a.inputs.end()};
  Destination destination{a.overwrite, inputs};
  PendingFile& file = destination.reserve(a.output, FileKind::JsonText);
  ProgressBar bar{a.quiet, RunPhase::Listening};
  const Learning result = learnPreset(inputs, preset, a.fileOptions(), std::ref(bar));
  file.append(result.preset.json);
  destination.commit();
  printWarnings(result.warnings);
  if (a.json)
    printJson(toJson(result, a.output));
  else if (!a.quiet)
    printMessage(printable(preset.name + " -> " + a.output) + learnedLines(result.learned));
  return 0;
}

}  // namespace

Command learnCommand() {
  const auto a = std::make_shared<LearnArguments>();
  std::vector<Option> options{
      {"IN", &a->inputs, "Audio files, which count as one recording, or - for standard input", "", {}, true},
      presetOption(a->presetName),
      presetOutputOption(a->output)};
  a->declare(options, "set track pick sidechain noise overwrite quiet json");
  return {"learn",
          "Write a preset with what it learns of a recording as plain numbers.",
          options,
          {"bandpress learn talk.wav -p denoise -o room.json",
           "bandpress learn raw/one.wav raw/two.wav -p even -o album.json"},
          [a] { return runLearn(*a); }};
}

}  // namespace bandpress::cli
