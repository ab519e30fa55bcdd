#include "job/batch/batch.h"

#include <algorithm>
#include <deque>
#include <numeric>

#include "io/codecs/kept_decodings.h"
#include "io/system/kept_stream.h"
#include "io/tags/revision.h"
#include "job/batch/batch_report.h"
#include "job/batch/together.h"
#include "job/file_figures.h"
#include "job/sources.h"
#include "job/take.h"
#include "job/workers.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

using Status = Result::Status;

Result resultOf(const Job& job, Status status, const std::string& reason = "", const Warnings& warnings = {}) {
  return {.status = status,
          .input = {job.input},
          .output = {job.output},
          .preset = job.planner->preset().name,
          .reason = reason,
          .warnings = warnings.list()};
}

Result resultOf(const LeftOut& file) {
  return {.status = Status::LeftOut, .input = {file.path}, .reason = file.reason};
}

/// An earlier run's file is judged as a new one is, so that a resumed batch ends as an unbroken one would.
Result skip(const Job& job) {
  Warnings warnings;
  try {
    Destination::removeLitter(job.output);
    std::optional<Verdict> verdict;
    if (job.options.require)
      verdict = verdictOn(measureFile(openOutput(job.output, job.options, warnings)), job.options,
                          job.planner->preset().settings, warnings);
    Result result = resultOf(job, Status::Skipped, "", warnings);
    result.verdict = verdict;
    return result;
  } catch (const std::exception& error) {
    return resultOf(job, Status::Failed, messageOf(error), warnings);
  }
}

bool canOpen(const Job& job) {
  try {
    Warnings unheard;
    const InputFile input{job.input, unheard};
  } catch (const Error&) {
    return false;
  }
  std::error_code ignored;
  return !job.hasOwnSidechain || fs::exists(job.options.sidechain, ignored);
}

bool isDone(const Job& job) {
  std::error_code ignored;
  return job.resumes && fs::is_regular_file(job.output, ignored);
}

double bytesToRead(const std::vector<Job>& take) {
  double bytes = 1.0;
  if (std::ranges::all_of(take, isDone)) return bytes;
  for (const Job& job : take) {
    std::error_code failed;
    const std::uintmax_t size = fs::file_size(job.input, failed);
    if (!failed) bytes += static_cast<double>(size);
  }
  return bytes;
}

/// What the file's own run would refuse in its options, before any work.
std::optional<SettingsError> slipIn(const Job& job) {
  try {
    Warnings unheard;
    std::ignore = Track{job, unheard}.trial();
    return {};
  } catch (const SettingsError& slip) {
    return slip;
  }
}

/// A slip that would fail every file is refused once. One that only some files refuse is left to those.
void refuseSlips(const std::vector<std::vector<Job>>& takes, const FileOptions& options) {
  std::ignore = Revision{{.tags = options.tags, .cover = options.cover}, Format{}};
  if (!options.bitrate && !options.encoding) return;
  std::optional<SettingsError> first;
  for (const std::vector<Job>& take : takes) {
    for (const Job& job : take) {
      try {
        const std::optional<SettingsError> slip = slipIn(job);
        if (!slip) return;
        if (!first) first = slip;
      } catch (const Error&) {
        // This file has a fault of its own, which is reported when its turn comes.
      }
    }
  }
  if (first) throw SettingsError{*first};
}

class Batch {
 public:
  Batch(const BatchOptions& options, const BatchListener& listener)
      : options_{options}, listener_{listener}, workers_{options.dryRun ? 1 : orProcessors(options.workers)} {
    const FileOptions& file = options.file;
    for (const Preset& preset : options.presets) {
      planners_.emplace_back(preset, !file.sidechain.empty() || !options.sidechainDir.empty(), !file.noise.empty());
      if (options.album && !preset.settings.output.loudness)
        throw SettingsError{preset.name + ": --album needs a loudness target; give --loudness"};
    }
  }

  BatchCounts run() {
    const Listing listing =
        listInputs(options_.inputs, {options_.outDir, options_.file.inspection.stems, options_.sidechainDir},
                   {options_.type, options_.videos});
    // These read each file many times.
    std::optional<KeptDecodings> decodings;
    if (options_.album || options_.gapless) decodings.emplace();
    std::deque<KeptStream> streams;
    for (const fs::path& shared : filesRead({}, options_.file)) streams.emplace_back(shared);
    for (const Listed& input : listing.inputs)
      if (isStream(input.path)) streams.emplace_back(input.path);
    makeTakes(listing.inputs);
    refuseSlips(takes_, options_.file);
    refuseClashes(takes_, options_.file.inspection.report);
    Destination destination{options_.file.overwrite};
    if (!options_.file.inspection.report.empty() && !options_.dryRun) {
      destination.makeFolder(options_.outDir);
      if (options_.skipExisting) destination.resume(options_.file.inspection.report);
      report_.emplace(options_.file, destination);
    }

    for (std::size_t f = 0; f < listing.leftOut.size(); ++f)
      if (options_.shard.holds(f)) tell(resultOf(listing.leftOut[f]), 0);
    Warnings warnings;
    listing.warnOfMissingPictures(warnings);
    listener_.warnings(warnings);
    if (takes_.empty()) throw Error{"there are no audio files among the inputs"};
    if (options_.album && !options_.dryRun && !options_.file.albumGain)
      for (std::size_t p = 0; p < planners_.size(); ++p) levelAlbum(p);
    runShard();
    if (report_) report_->write(options_.command);
    destination.commit();
    return counts_;
  }

 private:
  [[nodiscard]] Job jobOf(const Listed& input, Planner& planner) const {
    const fs::path place = planners_.size() > 1 ? planner.preset().name / input.output : input.output;
    Job job{.planner = &planner,
            .input = input.path,
            .output = options_.outDir / place,
            .options = options_.file,

            .notice = listener_.notice,
            .makesFolder = true,
            .resumes = options_.skipExisting,
            .hasOwnSidechain = !options_.sidechainDir.empty(),
            .isOptional = input.isOptional};
    if (job.hasOwnSidechain) job.options.sidechain = findKey(options_.sidechainDir, input.place);
    if (!job.options.inspection.stems.empty()) job.options.inspection.stems = job.options.inspection.stems / place;
    if (!std::exchange(job.options.inspection.report, "").empty()) job.options.inspection.analyze = true;
    return job;
  }

  [[nodiscard]] std::vector<std::vector<Listed>> groupsOf(const std::vector<Listed>& inputs) {
    std::vector<std::vector<Listed>> groups;
    if (options_.gapless) {
      Warnings warnings;
      groups = gaplessGroups(
          inputs, [&](const Listed& input) { return jobOf(input, planners_.front()); }, warnings);
      listener_.warnings(warnings);
    } else {
      for (const Listed& input : inputs) groups.push_back({input});
    }
    return groups;
  }

  void makeTakes(const std::vector<Listed>& inputs) {
    const std::vector<std::vector<Listed>> groups = groupsOf(inputs);
    const std::size_t atOnce = std::clamp<std::size_t>(groups.size() * planners_.size(), 1, workers_);
    const std::size_t spare = std::max<std::size_t>(1, orProcessors(0) / atOnce);
    for (const std::vector<Listed>& group : groups) {
      for (Planner& planner : planners_) {
        std::vector<Job>& take = takes_.emplace_back();
        for (const Listed& input : group) {
          Job& job = take.emplace_back(jobOf(input, planner));
          if (job.options.threads == 0) job.options.threads = spare;
          for (const fs::path& file : filesRead(job.input, job.options)) Destination::protect(file);
        }
      }
    }
  }

  void levelAlbum(std::size_t preset) {
    listener_.step("measuring the album for " + planners_[preset].preset().name);
    std::vector<std::span<const Job>> album;
    for (std::size_t t = preset; t < takes_.size(); t += planners_.size()) album.emplace_back(takes_[t]);
    Warnings warnings;
    const Decibels gain = findAlbumGain(album, workers_, warnings);
    listener_.warnings(warnings);
    for (std::size_t t = preset; t < takes_.size(); t += planners_.size())
      for (Job& job : takes_[t]) job.options.albumGain = gain;
  }

  void runShard() {
    std::vector<std::size_t> mine;
    std::vector<double> sizes;
    for (std::size_t t = 0; t < takes_.size(); ++t) {
      if (!options_.shard.holds(t / planners_.size())) continue;
      mine.push_back(t);
      sizes.push_back(bytesToRead(takes_[t]));
    }
    const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);

    inParallel(workers_, mine.size(), [&](std::size_t m) {
      std::vector<Job> take = std::move(takes_[mine[m]]);
      const std::string command = options_.commandOf(take, mine[m] % planners_.size());
      for (Job& job : take) {
        job.command = command;
        job.phase = listener_.phase;
        job.isDone = isDone(job);  // as late as this, because another batch may be at the same work
      }
      for (const Result& result : attempt(take, [&](double share) { listener_.advance(share * sizes[m] / total); }))
        tell(result, m + 1);
    });
  }

  [[nodiscard]] std::vector<Result> attempt(const std::vector<Job>& take, const Advance& advance) const {
    std::vector<Result> results;
    if (options_.dryRun) {
      for (const Job& job : take) results.push_back(resultOf(job, job.isDone ? Status::Skipped : Status::Listed));
      return results;
    }
    std::vector<Warnings> warnings(take.size());
    try {
      results = runJoined(take, warnings, advance);
    } catch (const std::exception& error) {
      for (std::size_t j = 0; j < take.size(); ++j)
        results.push_back(resultOf(take[j], Status::Failed, messageOf(error), warnings[j]));
      if (const Job& job = take.front(); job.isOptional && !canOpen(job))
        results.front() = resultOf({job.input, messageOf(error)});
    }
    for (std::size_t j = 0; j < take.size(); ++j) {
      if (take[j].isDone)
        results[j] = skip(take[j]);
      else if (results[j].status == Status::Done)
        Destination::protect(take[j].output);  // from another whose name the file system takes for the same
    }
    return results;
  }

  /// `place` orders the rows of the report.
  void tell(const Result& result, std::size_t place) {
    listener_.result(result);
    if (report_) report_->add(result, place);
    const std::scoped_lock lock{mutex_};
    ++counts_.files[result.status];
    if (result.verdict && !result.verdict->met) ++counts_.unmet;
  }

  const BatchOptions& options_;
  const BatchListener& listener_;
  std::size_t workers_;
  std::deque<Planner> planners_;
  std::vector<std::vector<Job>> takes_;  ///< for each input or gapless group, one for each preset
  std::optional<BatchReport> report_;
  std::mutex mutex_;
  BatchCounts counts_;
};

}  // namespace

BatchCounts runBatch(const BatchOptions& options, const BatchListener& listener) {
  return Batch{options, listener}.run();
}

}  // namespace bandpress
