#include "job/batch.h"

#include <deque>
#include <nlohmann/json.hpp>
#include <numeric>

#include "job/album.h"
#include "job/batch_list.h"
#include "job/workers.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

class Batch {
 public:
  Batch(const BatchOptions& options, const BatchListener& listener)
      : options_{options}, listener_{listener}, workers_{options.dryRun ? 1 : orProcessors(options.workers)} {
    for (const Preset& preset : options.presets) {
      planners_.emplace_back(preset, !options.file.sidechain.empty() || !options.sidechainDir.empty());
      if (options.album && !preset.settings.output.loudness)
        throw SettingsError{preset.name + ": --album needs a loudness target; give --loudness"};
    }
    listJobs();
  }

  BatchCounts run() {
    std::vector<fs::path> inputs;
    for (const Job& job : jobs_)
      inputs.insert(inputs.end(), {job.input, job.options.sidechain.empty() ? job.input : job.options.sidechain});
    const bool reports = !options_.inspection.report.empty() && !options_.dryRun;
    Destination destination{jobs_.front().options.overwrite, reports ? inputs : std::vector<fs::path>{}};
    if (reports) destination.makeFolder(options_.outDir);
    PendingFile* report = reports ? &destination.reserve(options_.inspection.report) : nullptr;
    if (options_.album && !options_.dryRun) {
      for (const Planner& planner : planners_) {
        listener_.notice("measuring the album for " + planner.preset().name);
        Warnings warnings;
        levelAlbum(jobs_, planner, workers_, warnings);
        listener_.warnings(warnings);
      }
    }

    const Json results = runShard();
    if (reports) report->append(batchReportPage(results, options_.command));
    destination.commit();
    const auto count = [&](const char* status) {
      return static_cast<std::size_t>(
          std::ranges::count_if(results, [&](const Json& result) { return result["status"] == status; }));
    };
    return {count("done"), count("skipped"), count("failed")};
  }

 private:
  void listJobs() {
    const std::string& type = options_.type;
    for (const Listed& input :
         listInputs(options_.inputs, {options_.outDir, options_.inspection.stems, options_.sidechainDir})) {
      for (Planner& planner : planners_) {
        fs::path place = planners_.size() > 1 ? planner.preset().name / input.place : input.place;
        if (!type.empty() || !isWritableAudioName(place)) place.replace_extension(type.empty() ? "wav" : type);
        Job job{&planner, input.path, options_.outDir / place, options_.file, options_.inspection, options_.command};
        if (!options_.sidechainDir.empty()) job.options.sidechain = findKey(options_.sidechainDir, input.place);
        // A resumed batch writes its report, and the stems of an interrupted file, afresh.
        job.options.overwrite = job.options.overwrite || options_.skipExisting;
        job.makesFolder = true;
        if (!job.inspection.stems.empty()) job.inspection.stems = job.inspection.stems / place;
        job.inspection.analyze = job.inspection.analyze || !std::exchange(job.inspection.report, "").empty();
        jobs_.push_back(std::move(job));
      }
    }
    if (jobs_.empty()) throw Error{"there are no audio files among the inputs"};
    refuseClashes(jobs_);
    const std::size_t spare = orProcessors(0) / std::min(workers_, jobs_.size());
    for (Job& job : jobs_)
      if (job.options.threads == 0) job.options.threads = std::max<std::size_t>(1, spare);
  }

  Json runShard() {
    std::vector<const Job*> mine;
    std::vector<double> sizes;
    for (std::size_t j = 0; j < jobs_.size(); ++j) {
      if (j / planners_.size() % options_.shard.count != options_.shard.index) continue;
      mine.push_back(&jobs_[j]);
      std::error_code failed;
      const std::uintmax_t size = isDone(jobs_[j]) ? 0 : fs::file_size(jobs_[j].input, failed);
      sizes.push_back(failed ? 1.0 : static_cast<double>(size + 1));
    }
    const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
    std::vector<Json> results(mine.size());
    inParallel(workers_, mine.size(), [&](std::size_t j) {
      results[j] = attempt(*mine[j], [&](double share) { listener_.advance(share * sizes[j] / total); });
      listener_.result(results[j]);
      // A long batch keeps only what its report, or else its last line, shows.
      results[j].erase("bands");
      results[j].erase("command");
      if (options_.inspection.report.empty()) results[j] = Json{{"status", results[j]["status"]}};
    });
    return results;
  }

  [[nodiscard]] bool isDone(const Job& job) const {
    std::error_code ignored;
    return options_.skipExisting && fs::is_regular_file(job.output, ignored);
  }

  Json attempt(const Job& job, const Advance& advance) const {
    Json result{{"status", isDone(job) ? "skipped" : "listed"},
                {"input", {{"path", job.input.string()}}},
                {"output", {{"path", job.output.string()}}},
                {"preset", job.planner->preset().name}};
    if (options_.dryRun) return result;
    Warnings warnings;
    try {
      if (!isDone(job)) return runJob(job, warnings, advance);
      Destination::removeLitter(job.output);
    } catch (const std::exception& error) {
      result.update({{"status", "failed"}, {"error", error.what()}, {"warnings", warnings.list()}});
    }
    return result;
  }

  const BatchOptions& options_;
  const BatchListener& listener_;
  std::size_t workers_;
  std::deque<Planner> planners_;
  std::vector<Job> jobs_;
};

}  // namespace

BatchCounts runBatch(const BatchOptions& options, const BatchListener& listener) {
  return Batch{options, listener}.run();
}

}  // namespace bandpress
