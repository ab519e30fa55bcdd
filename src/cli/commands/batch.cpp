#include <fmt/format.h>
#include <deque>
#include <nlohmann/json.hpp>
#include <numeric>

#include "bandpress/core/text.h"
#include "bandpress/io/output_file.h"

#include "cli/album.h"
#include "cli/batch_list.h"
#include "cli/console.h"
#include "cli/parser.h"
#include "cli/progress.h"

namespace bandpress::cli {

namespace {

namespace fs = std::filesystem;

struct Arguments {
  std::vector<std::string> inputs;
  std::vector<std::string> presets;
  std::string outDir, filesFrom, sidechainDir, shard, type;
  int jobs = 0;
  bool skipExisting = false;
  bool dryRun = false;
  bool album = false;
  JobOptions options;
};

struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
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

class Batch {
 public:
  explicit Batch(const Arguments& arguments)
      : a_{arguments},
        options_{arguments.options},
        shard_{parseShard(arguments.shard)},
        workers_{countOrProcessors(arguments.jobs, "--jobs")} {
    if (!options_.sidechain.empty() && !a_.sidechainDir.empty())
      throw SettingsError{"give --sidechain or --sidechain-dir, not both"};
    if (options_.sidechain == "-")
      throw SettingsError{"--sidechain: a batch reads it once for each file, so it cannot be standard input"};
    if (a_.skipExisting && options_.overwrite) throw SettingsError{"give --skip-existing or --overwrite, not both"};
    if (!a_.type.empty() && !isWritableAudioName("name." + a_.type))
      throw SettingsError{"--type: expected an audio extension such as wav or flac, found \"" + a_.type + "\""};
    for (const std::string& name : a_.presets) {
      const Preset& preset =
          planners_.emplace_back(name, options_, !(options_.sidechain + a_.sidechainDir).empty()).preset();
      if (a_.album && !preset.settings.output.loudness)
        throw SettingsError{name + ": --album needs a loudness target; give --loudness"};
    }
    listJobs();
  }

  int run() {
    // A resumed batch writes its report, and the stems of an interrupted file, afresh.
    options_.overwrite = options_.overwrite || a_.skipExisting;
    std::vector<fs::path> inputs;
    for (const Job& job : jobs_)
      inputs.insert(inputs.end(), {job.input, job.sidechain.empty() ? job.input : job.sidechain});
    const bool reports = !options_.inspection.report.empty() && !a_.dryRun;
    Destination destination{options_.overwrite, reports ? inputs : std::vector<fs::path>{}};
    if (reports) destination.makeFolder(a_.outDir);
    PendingFile* report = reports ? &destination.reserve(options_.inspection.report) : nullptr;
    if (a_.album && !a_.dryRun) {
      for (const Planner& planner : planners_) {
        if (!options_.quiet) printMessage("measuring the album for " + planner.preset().name);
        Warnings warnings;
        levelAlbum(jobs_, planner, workers_, warnings);
        printWarnings(warnings);
      }
    }

    const Json results = runShard();
    if (reports) report->append(batchReportPage(results, commandLine()));
    destination.commit();
    const auto count = [&](const char* status) {
      return std::ranges::count_if(results, [&](const Json& result) { return result["status"] == status; });
    };
    if (!options_.quiet && !a_.dryRun)
      printMessage(fmt::format("{} done, {} skipped, {} failed", count("done"), count("skipped"), count("failed")));
    return count("failed") > 0 ? 1 : 0;
  }

 private:
  void listJobs() {
    std::vector<std::string> names = a_.inputs;
    if (names.empty() && a_.filesFrom.empty()) throw SettingsError{"name some files or folders, or give --files-from"};
    if (!a_.filesFrom.empty()) std::ranges::move(readNames(a_.filesFrom), std::back_inserter(names));
    for (const Listed& input : listInputs(names, {a_.outDir, options_.inspection.stems, a_.sidechainDir})) {
      for (Planner& planner : planners_) {
        fs::path place = planners_.size() > 1 ? planner.preset().name / input.place : input.place;
        if (!a_.type.empty() || !isWritableAudioName(place)) place.replace_extension(a_.type.empty() ? "wav" : a_.type);
        Job job{&planner, input.path, a_.outDir / place,
                a_.sidechainDir.empty() ? fs::path{options_.sidechain} : findKey(a_.sidechainDir, input.place),
                options_.inspection};
        job.makesFolder = true;
        if (!job.inspection.stems.empty()) job.inspection.stems = job.inspection.stems / place;
        job.inspection.analyze = job.inspection.analyze || !std::exchange(job.inspection.report, "").empty();
        jobs_.push_back(std::move(job));
      }
    }
    if (jobs_.empty()) throw Error{"there are no audio files among the inputs"};
    refuseClashes(jobs_);
    const std::size_t spare = countOrProcessors(0, "") / std::min(workers_, jobs_.size());
    for (Job& job : jobs_)
      job.threads =
          options_.threads == 0 ? std::max<std::size_t>(1, spare) : countOrProcessors(options_.threads, "--threads");
  }

  void inParallel(std::size_t count, const std::function<void(std::size_t)>& work) const {
    Relay::run(std::min(workers_, count), [&](const Turn& turn) {
      const auto index = static_cast<std::size_t>(turn.index);
      if (index < count) work(index);
      return index < count;
    });
  }

  Json runShard() {
    std::vector<const Job*> mine;
    std::vector<double> sizes;
    for (std::size_t j = 0; j < jobs_.size(); ++j) {
      if (j / planners_.size() % shard_.count != shard_.index) continue;
      mine.push_back(&jobs_[j]);
      std::error_code failed;
      const std::uintmax_t size = isDone(jobs_[j]) ? 0 : fs::file_size(jobs_[j].input, failed);
      sizes.push_back(failed ? 1.0 : static_cast<double>(size + 1));
    }
    const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
    ProgressBar bar{options_.quiet};
    std::vector<Json> results(mine.size());
    if (a_.dryRun) workers_ = 1;
    inParallel(mine.size(), [&](std::size_t j) {
      results[j] = attempt(*mine[j], [&](double share) { bar.advance(share * sizes[j] / total); });
      if (options_.json) printJson(results[j]);
      // A long batch keeps only what its report, or else its last line, shows.
      results[j].erase("bands");
      results[j].erase("command");
      if (options_.inspection.report.empty()) results[j] = Json{{"status", results[j]["status"]}};
    });
    return results;
  }

  [[nodiscard]] bool isDone(const Job& job) const {
    std::error_code ignored;
    return a_.skipExisting && fs::is_regular_file(job.output, ignored);
  }

  Json attempt(const Job& job, const std::function<void(double)>& advance) const {
    const std::string input = job.input.string();
    Json result{{"status", isDone(job) ? "skipped" : "listed"},
                {"input", {{"path", input}}},
                {"output", {{"path", job.output.string()}}},
                {"preset", job.planner->preset().name}};
    if (a_.dryRun && !options_.json)
      printResult(fmt::format("{} -> {}{}\n", input, job.output.string(), isDone(job) ? " (exists, skipped)" : ""));
    if (a_.dryRun) return result;
    Warnings warnings;
    try {
      if (isDone(job))
        Destination::removeLitter(job.output);
      else
        result = runJob(job, options_, warnings, advance);
      printWarnings(warnings, input);
    } catch (const std::exception& error) {
      const std::string message = messageOf(error);
      printError(about(input, message));
      result.update({{"status", "failed"}, {"error", message}, {"warnings", warnings.list()}});
    }
    return result;
  }

  const Arguments& a_;
  JobOptions options_;
  Shard shard_;
  std::size_t workers_;
  std::deque<Planner> planners_;
  std::vector<Job> jobs_;
};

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
          [a] { return Batch{*a}.run(); }};
}

}  // namespace bandpress::cli
