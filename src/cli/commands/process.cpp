#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/console.h"
#include "cli/job_arguments.h"
#include "cli/parser.h"
#include "cli/progress.h"
#include "cli/summary.h"

namespace bandpress::cli {

namespace {

struct ProcessArguments {
  std::string input;
  std::string output;
  std::string preset;

  JobArguments options;
};

void refuseFolders(const ProcessArguments& arguments) {
  namespace fs = std::filesystem;
  const auto isFolder = [](const std::string& path) {
    std::error_code ignored;
    return path != "-" && fs::is_directory(path, ignored);
  };
  if (isFolder(arguments.input)) throw Error{arguments.input + ": is a folder; `bandpress batch` takes folders"};
  if (!isFolder(arguments.output) && !arguments.output.ends_with('/')) return;
  fs::path name = arguments.input == "-" ? "out.wav" : fs::path{arguments.input}.filename();
  if (!isWritableAudioName(name) && !isWritableVideoName(name)) name.replace_extension("wav");
  if (std::error_code ignored; fs::exists(arguments.output / name, ignored))
    name = name.stem().concat("-processed").concat(name.extension().string());
  const std::string message =
      fmt::format("{}: is a folder; name a file, such as {}, or use `bandpress batch` with --out-dir", arguments.output,
                  (arguments.output / name).string());
  if (isWritableAudioName(arguments.output)) throw Error{message};
  throw SettingsError{message};
}

Result resultOf(const ProcessArguments& arguments) {
  const JobArguments& options = arguments.options;
  Planner planner{options.preset(arguments.preset), !options.sidechain.empty(), !options.noise.empty()};
  ProgressBar bar{options.quiet};
  return runJob({&planner, arguments.input, arguments.output, options.fileOptions(), commandLine(), printNotice,
                 [&](RunPhase phase) { bar.follow(phase); }},
                std::ref(bar));
}

int runProcess(const ProcessArguments& arguments) {
  const JobArguments& options = arguments.options;
  if (arguments.output == "-" && options.json)
    throw SettingsError{"--json and the audio cannot both go to standard output; name an output file"};
  if (options.inspection.gains == "-" && (options.json || arguments.output == "-"))
    throw SettingsError{"--gains cannot share standard output with --json or the audio; name a file"};
  refuseFolders(arguments);
  const Result result = resultOf(arguments);
  printWarnings(result.warnings);
  if (options.json) printJson(toJson(result));
  if (!options.json && !options.quiet) {
    const InspectionOptions& pages = options.inspection;
    printMessage(summaryOf(result));
    if (!pages.stems.empty())
      printMessage("  stems: open " + (std::filesystem::path{pages.stems} / "index.html").string());
    if (!pages.report.empty()) printMessage("  report: open " + pages.report);
  }
  return statusOf(result.verdict);
}

}  // namespace

Command processCommand() {
  const auto a = std::make_shared<ProcessArguments>();
  std::vector<Option> options{{"IN", &a->input, "An audio file or a video, or - for standard input", "", {}, true},
                              {"OUT",
                               &a->output,
                               "The result, whose type follows its extension, or - for WAV on standard output",
                               "",
                               {},
                               true},
                              presetOption(a->preset)};
  a->options.declare(options, "start duration");
  a->options.declare(options);
  a->options.declare(options, "gains");
  return {"process",
          "Process one file.",
          options,
          {"bandpress process talk.wav episode.wav -p speech",
           "bandpress process mix.wav firm.flac -p master --set dynamics.ratio=3 --stems stems",
           "bandpress process lecture.mp4 clear.mp4 -p speech",
           "bandpress process music.wav bed.wav -p duck --sidechain talk.wav",
           "bandpress process talk.wav episode.mp3 -p speech --bitrate 128 --tag title=Pilot --require podcast"},
          [a] { return runProcess(*a); }};
}

}  // namespace bandpress::cli
