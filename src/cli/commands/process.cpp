#include <nlohmann/json.hpp>

#include "cli/console.h"
#include "cli/job_arguments.h"
#include "cli/parser.h"
#include "cli/progress.h"
#include "cli/summary.h"

namespace bandpress::cli {

namespace {

struct Arguments {
  std::string input;
  std::string output;
  std::string preset;
  JobArguments options;
};

int runProcess(const Arguments& arguments) {
  const JobArguments& options = arguments.options;
  if (arguments.output == "-" && options.json)
    throw SettingsError{"--json and the audio cannot both go to standard output; name an output file"};
  if (std::error_code ignored; arguments.input != "-" && std::filesystem::is_directory(arguments.input, ignored))
    throw Error{arguments.input + ": is a folder; `bandpress batch` takes folders"};
  Planner planner{options.preset(arguments.preset), !options.sidechain.empty()};
  const Job job{&planner, arguments.input, arguments.output, options.fileOptions(), options.inspection, commandLine()};
  Warnings warnings;
  ProgressBar bar{options.quiet};
  const Json result = runJob(job, warnings, [&](double share) { bar.advance(share); });
  printWarnings(warnings);
  if (options.json) printJson(result);
  if (options.json || options.quiet) return 0;
  printMessage(summaryOf(result));
  if (!job.inspection.stems.empty())
    printMessage("  stems: open " + (std::filesystem::path{job.inspection.stems} / "index.html").string());
  if (!job.inspection.report.empty()) printMessage("  report: open " + job.inspection.report);
  return 0;
}

}  // namespace

Command processCommand() {
  const auto a = std::make_shared<Arguments>();
  std::vector<Option> options{{"IN", &a->input, "An audio file, or - for standard input", "", {}, true},
                              {"OUT",
                               &a->output,
                               "The result, whose type follows its extension, or - for WAV on standard output",
                               "",
                               {},
                               true},
                              presetOption(a->preset)};
  a->options.declare(options);
  return {"process",
          "Process one file.",
          options,
          {"bandpress process talk.wav episode.wav -p podcast",
           "bandpress process mix.wav firm.flac -p master --set dynamics.ratio=3 --stems stems",
           "bandpress process music.wav bed.wav -p duck --sidechain talk.wav"},
          [a] { return runProcess(*a); }};
}

}  // namespace bandpress::cli
