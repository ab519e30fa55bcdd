#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "job/batch/batch.h"
#include "job/batch/batch_list.h"

#include "cli/console.h"
#include "cli/interrupts.h"
#include "cli/job_arguments.h"
#include "cli/parser.h"
#include "cli/progress.h"
#include "cli/shell.h"
#include "cli/summary.h"
#include "cli/warning_tally.h"

namespace bandpress::cli {

namespace {

struct BatchArguments {
  std::vector<std::string> inputs;
  std::vector<std::string> presets;
  std::string outDir, filesFrom, sidechainDir, shard, type;
  int jobs = 0;
  bool skipExisting = false;
  bool dryRun = false;
  bool album = false;
  bool gapless = false;
  bool videos = false;
  JobArguments options;
};

Shard parseShard(const std::string& text) {
  if (text.empty()) return {};
  const std::vector<std::string> parts = split(text, '/');
  const double index = parseNumber(parts.front()).value_or(0.0);
  const double count = parseNumber(parts.back()).value_or(0.0);
  if (parts.size() != 2 || index < 1.0 || index > count || count > 1e9 || index != std::floor(index) ||
      count != std::floor(count))
    throw SettingsError{fmt::format("--shard: expected I/N with I from 1 to N, such as 2/8; found \"{}\"", text)};
  return {static_cast<std::size_t>(index) - 1, static_cast<std::size_t>(count)};
}

void refuseConflicts(const BatchArguments& a) {
  if (!a.options.sidechain.empty() && !a.sidechainDir.empty())
    throw SettingsError{"give --sidechain or --sidechain-dir, not both"};
  const std::array piped{a.filesFrom, a.options.sidechain, a.options.noise, a.options.cover};
  if (std::ranges::count(piped, "-") > 1)
    throw SettingsError{"only one of --files-from, --sidechain, --noise and --cover can be standard input"};
  if (a.skipExisting && a.options.overwrite) throw SettingsError{"give --skip-existing or --overwrite, not both"};
  if (!a.type.empty() && !isWritableAudioName("name." + a.type) && !isWritableVideoName("name." + a.type))
    throw SettingsError{"--type: expected an extension such as wav, flac or m4a, or for videos mkv or mp4, found \"" +
                        a.type + "\""};
  if (a.inputs.empty() && a.filesFrom.empty()) throw SettingsError{"name some files or folders, or give --files-from"};
}

std::string typedFile(const std::filesystem::path& path) {
  return " " + shellQuoted((path.string().starts_with('-') ? "./" : "") + path.string());
}

/// The batch of one gapless group. A long one is named by its folder, or the lines of a batch would grow with it.
std::string typedGroup(const BatchArguments& a, std::span<const Job> jobs) {
  constexpr std::size_t kMostNamed = 30;
  const auto folderOf = [](const std::filesystem::path& file) {
    return file.has_parent_path() ? file.parent_path() : ".";
  };
  std::string text = "bandpress batch";
  if (jobs.size() > kMostNamed)
    text += typedFile(folderOf(jobs.front().input));
  else
    for (const Job& job : jobs) text += typedFile(job.input);
  text += typedOption("--out-dir", folderOf(jobs.front().output)) + " --gapless";
  if (a.videos) text += " --videos";
  if (!a.type.empty()) text += typedOption("--type", a.type);
  if (!a.sidechainDir.empty()) text += typedOption("--sidechain-dir", folderOf(jobs.front().options.sidechain));
  return text;
}

std::string commandOf(const BatchArguments& a, std::span<const Job> jobs, const std::string& preset) {
  const Job& job = jobs.front();
  JobArguments own = a.options;
  own.inspection = job.options.inspection;
  if (job.options.albumGain) own.albumGain = job.options.albumGain->value;
  if (jobs.size() > 1) {
    own.inspection.stems = std::filesystem::path{own.inspection.stems}.parent_path();
    return typedGroup(a, jobs) + typedOption("--preset", preset) + own.asTyped();
  }
  own.sidechain = job.options.sidechain;
  return "bandpress process" + typedFile(job.input) + typedFile(job.output) + typedOption("--preset", preset) +
         own.asTyped();
}

BatchOptions optionsOf(const BatchArguments& a) {
  BatchOptions options{.inputs = a.inputs,
                       .outDir = a.outDir,
                       .sidechainDir = a.sidechainDir,
                       .type = a.type,
                       .file = a.options.fileOptions(),

                       .shard = parseShard(a.shard),
                       .workers = countOf(a.jobs, "--jobs"),
                       .skipExisting = a.skipExisting,
                       .dryRun = a.dryRun,
                       .album = a.album,
                       .gapless = a.gapless,
                       .videos = a.videos,
                       .command = commandLine()};
  options.commandOf = [&a](std::span<const Job> jobs, std::size_t preset) {
    return commandOf(a, jobs, a.presets[preset]);
  };
  for (const std::string& name : a.presets) options.presets.push_back(a.options.preset(name));
  if (!a.filesFrom.empty()) std::ranges::move(readNames(a.filesFrom), std::back_inserter(options.inputs));
  return options;
}

/// `said` are the warnings of the presets, which every result repeats.
void printFileResult(const BatchArguments& a, const std::vector<std::string>& said, const Result& result,
                     WarningTally& tally) {
  using enum Result::Status;
  const std::string input = result.input.path;
  const std::string output = result.output.path;
  const auto warn = [&](const std::string& warning) {
    a.options.json ? printWarnings(std::vector{warning}, input) : tally.add(warning, {input, output});
  };
  // It has no line of JSON, because scripts take each for a file with an output.
  if (result.status == LeftOut)
    return warn(input +
                ": left out: " + result.reason.substr(result.reason.starts_with(input + ": ") ? input.size() + 2 : 0));
  if (result.status == Failed) printError(about(printable(input), replaced(result.reason, input, printable(input))));
  for (const std::string& warning : result.warnings)
    if (result.status != Failed && std::ranges::count(said, warning) == 0) warn(warning);
  if (a.options.json) return printJson(toJson(result));
  if (a.dryRun)
    printResult(fmt::format("{} -> {}{}\n", printable(input), printable(output),
                            result.status == Skipped ? " (exists, skipped)" : ""));
  if (result.verdict && !a.options.quiet) printMessage(printable(output) + requirementLines(result.verdict));
}

std::string lastLine(BatchCounts counts, const std::string& spec) {
  using enum Result::Status;
  auto& files = counts.files;
  std::string text = fmt::format("{} done, {} skipped, {} failed", files[Done], files[Skipped], files[Failed]);
  if (files[LeftOut] > 0) text += fmt::format(", {} left out", files[LeftOut]);
  if (!spec.empty())
    text += fmt::format("; {} met {} and {} did not", files[Done] + files[Skipped] - counts.unmet, printable(spec),
                        counts.unmet);
  return text;
}

int runFiles(const BatchArguments& a) {
  refuseConflicts(a);
  const BatchOptions options = optionsOf(a);
  std::vector<std::string> said;
  for (const Preset& preset : options.presets) {
    printWarnings(preset.warnings, options.presets.size() > 1 ? preset.name : "");
    said.insert(said.end(), preset.warnings.begin(), preset.warnings.end());
  }
  const auto step = [&](const std::string& text) {
    if (!a.options.quiet) printMessage(text);
  };
  const auto tally = std::make_shared<WarningTally>();
  setLastWords([tally] { tally->print(); });
  ProgressBar bar{a.options.quiet};
  const BatchListener listener{.step = step,
                               .notice = printNotice,
                               .warnings = [](const Warnings& warnings) { printWarnings(warnings); },
                               .advance = std::ref(bar),
                               .phase = [&](RunPhase phase) { bar.enter(phase); },
                               .result = [&](const Result& result) { printFileResult(a, said, result, *tally); }};
  BatchCounts counts = runBatch(options, listener);
  tally->print();
  if (!a.dryRun) step(lastLine(counts, a.options.require));
  if (counts.files[Result::Status::Failed] > 0) return 1;
  return counts.unmet > 0 ? kStatusUnmet : 0;
}

}  // namespace

Command batchCommand() {
  const auto a = std::make_shared<BatchArguments>();
  std::vector<Option> options{
      {"INPUT", &a->inputs, "Files, and folders to search; a folder's tree is mirrored"},
      {"--out-dir", &a->outDir, "Where the results go", "DIR", {}, true},
      {"-p,--preset", &a->presets, "A built-in name or a JSON file; several give a subfolder each", "PRESET", {}, true},
      {"--files-from", &a->filesFrom, "More inputs, one on each line or NUL-separated; - is standard input", "FILE"},
      {"--type", &a->type, "The outputs' extension (default: each input's own, or wav for M4A and the like)", "EXT"},
      {"--videos", &a->videos, "Also take the videos of a folder, and write videos"},
      {"--sidechain-dir", &a->sidechainDir, "Each input's side-chain is the file of the same name here", "DIR"},
      {"--album", &a->album, "Reach the loudness target with one gain for all files"},
      {"--gapless", &a->gapless, "Process the sorted files of each folder as one recording, so that they join"},
      {"--jobs", &a->jobs, "Files at a time (default: all processors)", "N"},
      {"--skip-existing", &a->skipExisting, "Resume: leave out the files whose output exists"},
      {"--shard", &a->shard, "Do only part I of N of the sorted list, counting from 1", "I/N"},
      {"--dry-run", &a->dryRun, "List what would be done"}};
  a->options.declare(options);
  return {"batch",
          "Process files and folders.",
          options,
          {"bandpress batch raw --out-dir done -p speech",
           "bandpress batch raw --out-dir compared -p vocal -p even --skip-existing --report batch.html",
           "bandpress batch raw --out-dir album -p master --loudness -14 --album"},
          [a] { return runFiles(*a); }};
}

}  // namespace bandpress::cli
