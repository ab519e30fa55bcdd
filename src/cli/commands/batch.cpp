#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "job/batch.h"
#include "job/batch_list.h"

#include "cli/console.h"
#include "cli/job_arguments.h"
#include "cli/parser.h"
#include "cli/progress.h"

namespace bandpress::cli {

namespace {

struct Arguments {
  std::vector<std::string> inputs;
  std::vector<std::string> presets;
  std::string outDir, filesFrom, sidechainDir, shard, type;
  int jobs = 0;
  bool skipExisting = false;
  bool dryRun = false;
  bool album = false;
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

void refuseConflicts(const Arguments& a) {
  if (!a.options.sidechain.empty() && !a.sidechainDir.empty())
    throw SettingsError{"give --sidechain or --sidechain-dir, not both"};
  if (a.options.sidechain == "-")
    throw SettingsError{"--sidechain: a batch reads it once for each file, so it cannot be standard input"};
  if (a.skipExisting && a.options.overwrite) throw SettingsError{"give --skip-existing or --overwrite, not both"};
  if (!a.type.empty() && !isWritableAudioName("name." + a.type))
    throw SettingsError{"--type: expected an audio extension such as wav or flac, found \"" + a.type + "\""};
  if (a.inputs.empty() && a.filesFrom.empty()) throw SettingsError{"name some files or folders, or give --files-from"};
}

BatchOptions optionsOf(const Arguments& a) {
  refuseConflicts(a);
  BatchOptions options{.inputs = a.inputs,
                       .outDir = a.outDir,
                       .sidechainDir = a.sidechainDir,
                       .type = a.type,
                       .file = a.options.fileOptions(),
                       .inspection = a.options.inspection,
                       .shard = parseShard(a.shard),
                       .workers = countOf(a.jobs, "--jobs"),
                       .skipExisting = a.skipExisting,
                       .dryRun = a.dryRun,
                       .album = a.album,
                       .command = commandLine()};
  for (const std::string& name : a.presets) options.presets.push_back(a.options.preset(name));
  if (!a.filesFrom.empty()) std::ranges::move(readNames(a.filesFrom), std::back_inserter(options.inputs));
  return options;
}

void printFileResult(const Arguments& a, const Json& result) {
  const auto input = result["input"]["path"].get<std::string>();
  if (result.contains("error")) {
    printError(about(input, result["error"]));
  } else {
    for (const Json& warning : result.value("warnings", Json::array()))
      printMessage("bandpress: warning: " + about(input, warning));
  }
  if (a.options.json)
    printJson(result);
  else if (a.dryRun)
    printResult(fmt::format("{} -> {}{}\n", input, result["output"]["path"].get<std::string>(),
                            result["status"] == "skipped" ? " (exists, skipped)" : ""));
}

int runFiles(const Arguments& a) {
  const auto notice = [&](const std::string& text) {
    if (!a.options.quiet) printMessage(text);
  };
  ProgressBar bar{a.options.quiet};
  const BatchListener listener{.notice = notice,
                               .warnings = [](const Warnings& warnings) { printWarnings(warnings); },
                               .advance = [&](double share) { bar.advance(share); },
                               .result = [&](const Json& result) { printFileResult(a, result); }};
  const BatchCounts counts = runBatch(optionsOf(a), listener);
  if (!a.dryRun) notice(fmt::format("{} done, {} skipped, {} failed", counts.done, counts.skipped, counts.failed));
  return counts.failed > 0 ? 1 : 0;
}

}  // namespace

Command batchCommand() {
  const auto a = std::make_shared<Arguments>();
  std::vector<Option> options{
      {"INPUT", &a->inputs, "Files, and folders to search; a folder's tree is mirrored"},
      {"--out-dir", &a->outDir, "Where the results go", "DIR", {}, true},
      {"-p,--preset", &a->presets, "A built-in name or a JSON file; several give a subfolder each", "PRESET", {}, true},
      {"--files-from", &a->filesFrom, "More inputs, one on each line or NUL-separated; - is standard input", "FILE"},
      {"--type", &a->type, "The outputs' extension (default: each input's own)", "EXT"},
      {"--sidechain-dir", &a->sidechainDir, "Each input's side-chain is the file of the same name here", "DIR"},
      {"--album", &a->album, "Reach the loudness target with one gain for all files"},
      {"--jobs", &a->jobs, "Files at a time (default: all processors)", "N"},
      {"--skip-existing", &a->skipExisting, "Resume: leave out the files whose output exists"},
      {"--shard", &a->shard, "Do only part I of N of the sorted list, counting from 1", "I/N"},
      {"--dry-run", &a->dryRun, "List what would be done"}};
  a->options.declare(options);
  return {"batch",
          "Process files and folders.",
          options,
          {"bandpress batch raw --out-dir done -p podcast",
           "bandpress batch raw --out-dir compared -p vocal -p erb37 --skip-existing --report batch.html",
           "bandpress batch raw --out-dir album -p master --loudness -14 --album"},
          [a] { return runFiles(*a); }};
}

}  // namespace bandpress::cli
