#include "job/job.h"

#include <algorithm>
#include <chrono>
#include <nlohmann/json.hpp>

#include "bandpress/dsp/rows.h"

#include "core/function_sink.h"
#include "core/splice.h"
#include "engine/excerpt.h"
#include "job/file_figures.h"
#include "job/progress.h"
#include "job/result.h"
#include "job/sources.h"
#include "job/stereo_check.h"
#include "job/take.h"
#include "job/track_writer.h"

namespace bandpress {

namespace {

std::vector<std::filesystem::path> allFilesRead(std::span<const Job> jobs) {
  std::vector<std::filesystem::path> files;
  for (const Job& job : jobs) std::ranges::move(filesRead(job.input, job.options), std::back_inserter(files));
  return files;
}

int likelyPasses(const Settings& settings, const RunOptions& options) {
  constexpr int kForTrialEncodings = 6;
  const bool tries = options.trialEncoding && (settings.output.loudness || settings.output.ceiling);
  return usualPasses(settings) + (options.rateChange ? 1 : 0) + (tries ? kForTrialEncodings : 0);
}

/// Talk, and whatever is being delivered or judged. Other runs, such as those on a stimulus for one ear, know best.
bool checksStereo(const Job& job) {
  const Settings& settings = job.planner->preset().settings;
  return settings.output.loudness || job.requirements != nullptr || job.inspection.analyze || usesNoise(settings) ||
         std::ranges::any_of(settings.chain,
                             [](const ProcessorSettings& processor) { return processor.leveller.has_value(); });
}

/// A take from its inputs to its committed files.
class TakeRun : Pinned {
 public:
  TakeRun(std::span<const Job> jobs, std::span<Warnings> warnings)
      : take_{jobs, warnings},
        first_{jobs.front()},
        isJoined_{jobs.size() > 1},
        warnings_{warnings[static_cast<std::size_t>(std::ranges::find(jobs, false, &Job::isDone) - jobs.begin())]},
        preset_{first_.planner->preset()},
        plan_{first_.planner->planFor(take_.info().format.rate, warnings_)},
        options_{take_.runOptions()},
        destination_{first_.options.overwrite, allFilesRead(jobs)},
        results_(jobs.size()),
        inputPeaks_(jobs.size()) {
    for (Warnings& each : warnings) each.addAll(preset_.warnings);
    if (first_.resumes) destination_.resume(first_.inspection.stems);
    InspectionOptions watched = first_.inspection;
    watched.analyze = watched.analyze && !isJoined_;
    inspection_ =
        std::make_unique<Inspection>(watched, preset_, plan_, take_.info(), destination_, warnings_,
                                     InspectionContext{options_.excerpt, take_.outputFormat().rate, first_.notice});
    for (const Job& job : jobs.subspan(1))
      if (!job.isDone) destination_.check(job.output, FileKind::Audio);
  }

  std::vector<Json> run(const Advance& advance) {
    double done = 0.0;
    const auto count = [&](double share) {
      done += share;
      if (advance) advance(share);
    };
    options_.progress = progressInShares(likelyPasses(preset_.settings, options_), take_.info().frames, count);
    const Outcome outcome = render();
    std::vector<Json> results(results_.size());
    for (std::size_t t = 0; t < results.size(); ++t)
      if (!take_.tracks()[t].job.isDone) results[t] = describeTrack(t, outcome);
    finishInspection(results, outcome);
    destination_.commit();
    count(1.0 - done);

    const double elapsed = std::chrono::duration<double>{std::chrono::steady_clock::now() - start_}.count();
    for (std::size_t t = 0; t < results.size(); ++t)
      if (!results[t].is_null())
        results[t].update({{"warnings", take_.tracks()[t].warnings.list()},
                           {"elapsed_s", elapsed},
                           {"times_real_time", durationOf(outcome.frames, plan_.rate()).value / elapsed}});
    return results;
  }

 private:
  Outcome render() {
    std::unique_ptr<TrackWriter> writer;
    Dealer outputs{take_.outputLengths(),
                   [&](std::size_t track) -> Sink& {
                     return *(writer = std::make_unique<TrackWriter>(take_.tracks()[track], destination_));
                   },
                   [&](std::size_t track) {
                     writer->finish(measuresTracks(), results_[track]);
                     if (isJoined_) writer->close();
                   }};
    StereoCheck stereo{take_.outputFormat()};
    Tee sinks;
    sinks.add(outputs);
    if (checksStereo(first_)) sinks.add(stereo);
    inspection_->attach(options_, sinks);
    Warnings shared;
    Outcome outcome =
        isJoined_ ? renderJoined(sinks, shared) : bandpress::run(plan_, take_.recording(), sinks, options_, warnings_);
    stereo.report(outcome.findings, isJoined_ ? shared : warnings_);
    for (const std::string& warning : shared.list()) warnings_.add("in the joined tracks of its folder, " + warning);
    outputs.finish();
    return outcome;
  }

  /// The engine knows only the peak of the whole.
  Outcome renderJoined(Sink& output, Warnings& warnings) {
    float peak = 0.0F;
    FunctionSink meter{take_.info().format.channels, [&](ConstBlock block) {
                         for (std::size_t c = 0; c < block.rows(); ++c) peak = std::max(peak, peakOf(block[c]));
                       }};
    Dealer peaks{take_.inputLengths(), [&](std::size_t) -> Sink& { return meter; },
                 [&](std::size_t track) { inputPeaks_[track] = toDecibels(std::exchange(peak, 0.0F)); }};
    Tee taps;
    taps.add(peaks);
    if (options_.inputTap != nullptr) taps.add(*options_.inputTap);
    RunOptions tapped = options_;
    tapped.inputTap = &taps;
    Outcome outcome = bandpress::run(plan_, take_.recording(), output, tapped, warnings);
    peaks.finish();
    return outcome;
  }

  /// The inspection sees joined tracks only as a whole.
  [[nodiscard]] bool measuresTracks() const { return isJoined_ && first_.inspection.analyze; }

  Json describeTrack(std::size_t index, const Outcome& outcome) {
    const Track& track = take_.tracks()[index];
    const Job& job = track.job;
    const FrameCount frames = isJoined_ ? track.frames : outcome.frames;
    Json result{{"status", "done"},
                {"input",
                 {{"path", job.input.string()},
                  {"encoding", track.info.codec},
                  {"sample_peak_dbfs", (isJoined_ ? inputPeaks_[index] : outcome.inputPeak).value}}},
                {"output", nullptr},
                {"command", job.command},
                {"preset", preset_.name},
                {"rate_hz", std::lround(plan_.rate().value)},
                {"channels", track.format.channels},
                {"frames", frames},
                {"duration_s", durationOf(frames, plan_.rate()).value}};
    if (options_.excerpt) result["start_s"] = durationOf(options_.excerpt->first, plan_.rate()).value;
    if (isJoined_) result["gapless"] = {{"track", index + 1}, {"tracks", results_.size()}};
    result.update(describeOutcome(outcome, plan_, track.format.channels));
    if (job.options.albumGain) result["loudness"] = {{"album_gain_db", job.options.albumGain->value}};
    if (measuresTracks()) result["input"].update(usualFigures(measureFile(track.input())));
    result.update(results_[index]);
    result["warnings"] = track.warnings.list();
    return result;
  }

  void finishInspection(std::vector<Json>& results, const Outcome& outcome) {
    if (!isJoined_) return inspection_->finish(results.front(), outcome.findings);
    const auto folderOf = [](const std::filesystem::path& file) {
      return Json{{"path", (file.parent_path() / ".").string()}};
    };
    Json whole{{"input", folderOf(first_.input)}, {"output", folderOf(first_.output)}, {"command", first_.command}};
    whole["input"]["encoding"] = take_.info().codec;
    whole["output"]["encoding"] = results_.front()["output"]["encoding"];
    inspection_->finish(whole, outcome.findings);
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Take take_;
  const Job& first_;
  bool isJoined_;
  Warnings& warnings_;  ///< of the first track that is written, which takes those of the whole run
  const Preset& preset_;
  const Plan& plan_;
  RunOptions options_;
  Destination destination_;
  std::unique_ptr<Inspection> inspection_;
  std::vector<Json> results_;  ///< what the writers have said of their tracks
  std::vector<Decibels> inputPeaks_;
};

}  // namespace

std::vector<Json> runJoined(std::span<const Job> jobs, std::span<Warnings> warnings, const Advance& advance) {
  if (std::ranges::all_of(jobs, &Job::isDone)) return std::vector<Json>(jobs.size());
  return TakeRun{jobs, warnings}.run(advance);
}

Json runJob(const Job& job, Warnings& warnings, const Advance& advance) {
  return runJoined({&job, 1}, {&warnings, 1}, advance).front();
}

Json processFile(const std::filesystem::path& input, const std::filesystem::path& output, const Preset& preset,
                 const FileOptions& options, const Advance& advance) {
  Planner planner{preset, !options.sidechain.empty(), !options.noise.empty()};
  Warnings warnings;
  return runJob({&planner, input, output, options}, warnings, advance);
}

}  // namespace bandpress
