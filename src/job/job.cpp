#include "job/job.h"

#include <algorithm>
#include <chrono>
#include <nlohmann/json.hpp>

#include "bandpress/dsp/rows.h"

#include "core/function_sink.h"
#include "core/remix.h"
#include "core/speakers.h"
#include "core/splice.h"
#include "engine/excerpt.h"
#include "job/file_figures.h"
#include "job/outputs.h"
#include "job/progress.h"
#include "job/sources.h"
#include "job/stereo_check.h"
#include "job/take.h"

namespace bandpress {

namespace {

std::vector<std::filesystem::path> allFilesRead(std::span<const Job> jobs) {
  std::vector<std::filesystem::path> files;
  for (const Job& job : jobs) std::ranges::move(filesRead(job.input, job.options), std::back_inserter(files));
  return files;
}

/// Talk, and whatever is being delivered or judged. Other runs, such as those on a stimulus for one ear, know best.
bool checksStereo(const Job& job) {
  const Settings& settings = job.planner->preset().settings;
  return settings.output.loudness || job.options.require || job.options.inspection.analyze || usesNoise(settings) ||
         std::ranges::any_of(settings.chain,
                             [](const ProcessorSettings& processor) { return processor.leveller.has_value(); });
}

/// Of channels without labels, where that changes the output or a verdict.
void warnOfGuesses(const Job& job, const Take& take, Warnings& warnings) {
  const bool measures =
      job.planner->preset().settings.output.loudness || job.options.require || job.options.inspection.analyze;
  const std::string guess = job.options.downmix ? guessOfDownmix(take.info().format)
                            : measures          ? guessOfMeter(take.info().format)
                                                : "";
  if (!guess.empty()) warnings.add(guess);
}

GainRange rangeOf(const Extent& gain) {
  const auto level = [&](double linear) { return gain.count == 0 ? Decibels{} : toDecibels(std::max(linear, 1e-30)); };
  return {level(gain.least), level(gain.mean()), level(gain.most)};
}

/// What the run did to each band, to the loudness and to the peaks.
void addOutcome(const Outcome& outcome, const Plan& plan, Result& result) {
  for (std::size_t p = 0; p < outcome.bandGains.size(); ++p) {
    const ProcessorFindings& found = outcome.findings.chain.at(p);
    for (std::size_t band = 0; band < outcome.bandGains[p].size(); ++band) {
      const auto groups = std::span{found.cells}.subspan(band * found.groups.size(), found.groups.size());
      result.bands.push_back({p, band, plan.filterbank(p).lowEdge(band), plan.filterbank(p).highEdge(band),
                              rangeOf(outcome.bandGains[p][band]),
                              std::ranges::max(groups, {}, &BandFindings::makeup).makeup});
    }
    if (plan.settings().chain[p].leveller) result.levellers[p] = rangeOf(outcome.levellerGains[p]);
  }
  for (const ProcessorSettings& processor : plan.settings().chain) result.processors.push_back(processor.name);
  const OutputSettings& output = plan.settings().output;
  if (outcome.loudness && output.loudness)
    result.loudness = {*output.loudness, *outcome.loudness, output.dualMono && result.outputChannels == 1};
  if (outcome.limiterGain && output.ceiling)
    result.limiter = {*output.ceiling, outcome.limiterCeiling.value_or(*output.ceiling), rangeOf(*outcome.limiterGain)};
  result.learned = learnedOf(outcome.findings, plan);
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
        results_(jobs.size()) {
    for (Warnings& each : warnings) each.addAll(preset_.warnings);
    if (first_.resumes) destination_.resume(first_.options.inspection.stems);
    InspectionOptions watched = first_.options.inspection;
    watched.analyze = watched.analyze && !isJoined_;
    inspection_ =
        std::make_unique<Inspection>(watched, preset_, plan_, take_.info(), destination_, warnings_,
                                     InspectionContext{options_.excerpt, take_.outputFormat(), first_.notice});
    for (const Job& job : jobs.subspan(1))
      if (!job.isDone)
        destination_.check(job.output, isWritableVideoName(job.output) ? FileKind::Video : FileKind::Audio);
    const double samples =
        static_cast<double>(take_.info().frames) * static_cast<double>(take_.outputFormat().channels);
    checkTemporaryRoom(spooledCopies(preset_.settings, options_) * samples * sizeof(float));
    warnOfGuesses(first_, take_, warnings_);
  }

  std::vector<Result> run(const Advance& advance) {
    Progress progress{take_, plan_, advance, first_.phase};
    options_.progress = [&](int pass, FrameCount frames) { progress.passed(pass, frames); };
    const Outcome outcome = render(progress);
    for (std::size_t t = 0; t < results_.size(); ++t) describeTrack(t, outcome);
    // The inspection sees joined tracks only as a whole.
    Result whole{.input = {first_.input.parent_path() / ".", take_.info().codec},
                 .output = {first_.output.parent_path() / ".", results_.front().output.encoding},
                 .command = first_.command};
    inspection_->finish(isJoined_ ? whole : results_.front(), outcome);
    destination_.commit();
    progress.finish();

    for (std::size_t t = 0; t < results_.size(); ++t) {
      results_[t].warnings = take_.tracks()[t].warnings.list();
      results_[t].elapsed = {std::chrono::duration<double>{std::chrono::steady_clock::now() - start_}.count()};
      results_[t].timesRealTime = durationOf(outcome.frames, plan_.rate()) / results_[t].elapsed;
    }
    return std::move(results_);
  }

 private:
  Outcome render(Progress& progress) {
    Outputs outputs{take_, destination_, measuresTracks(), [&](FrameCount frames) { progress.encoded(frames); }};
    if (options_.trialEncoding && outputs.canBeRewritten())
      options_.outputEncoding = [&](const auto& render, Sink& decoded) {
        progress.beginEncoding();
        return outputs.encode(render, decoded);
      };
    if (options_.sampleEncoding)
      options_.sampleEncoding = [&, encode = options_.sampleEncoding](const auto& render, Sink& decoded) {
        encode(render, decoded);
        progress.sampled();
      };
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
    outputs.finish(results_);
    return outcome;
  }

  /// The engine knows only the peak of the whole.
  Outcome renderJoined(Sink& output, Warnings& warnings) {
    float peak = 0.0F;
    FunctionSink meter{take_.info().format.channels, [&](ConstBlock block) {
                         for (std::size_t c = 0; c < block.rows(); ++c) peak = std::max(peak, peakOf(block[c]));
                       }};
    Dealer peaks{take_.inputLengths(), [&](std::size_t) -> Sink& { return meter; },
                 [&](std::size_t track) { results_[track].input.samplePeak = toDecibels(std::exchange(peak, 0.0F)); }};
    Tee taps;
    taps.add(peaks);
    if (options_.inputTap != nullptr) taps.add(*options_.inputTap);
    RunOptions tapped = options_;
    tapped.inputTap = &taps;
    Outcome outcome = bandpress::run(plan_, take_.recording(), output, tapped, warnings);
    peaks.finish();
    return outcome;
  }

  [[nodiscard]] bool measuresTracks() const { return isJoined_ && first_.options.inspection.analyze; }

  void describeTrack(std::size_t index, const Outcome& outcome) {
    const Track& track = take_.tracks()[index];
    Result& result = results_[index];
    if (track.job.isDone) return;
    result.input = {track.job.input, track.info.codec, plan_.rate(), isJoined_ ? track.frames : outcome.frames,
                    result.input.samplePeak.value_or(outcome.inputPeak)};
    if (measuresTracks()) adoptFigures(measureFile(track.input()), result.input);
    result.preset = preset_.name;
    result.command = track.job.command;
    result.channels = track.info.format.channels;
    result.outputChannels = track.format.channels;
    result.start = startOf(options_, plan_.rate());
    result.track = index;
    result.tracks = results_.size();
    result.albumGain = track.job.options.albumGain;
    addOutcome(outcome, plan_, result);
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
  std::vector<Result> results_;
};

}  // namespace

std::vector<Result> runJoined(std::span<const Job> jobs, std::span<Warnings> warnings, const Advance& advance) {
  if (std::ranges::all_of(jobs, &Job::isDone)) return std::vector<Result>(jobs.size());
  return TakeRun{jobs, warnings}.run(advance);
}

Result runJob(const Job& job, const Advance& advance) {
  Warnings warnings;
  return runJoined({&job, 1}, {&warnings, 1}, advance).front();
}

Result process(const std::filesystem::path& input, const std::filesystem::path& output, const Preset& preset,
               const FileOptions& options, const Advance& advance) {
  Planner planner{preset, !options.sidechain.empty(), !options.noise.empty()};
  return runJob({&planner, input, output, options}, advance);
}

Json processFile(const std::filesystem::path& input, const std::filesystem::path& output, const Preset& preset,
                 const FileOptions& options, const Advance& advance) {
  return toJson(process(input, output, preset, options, advance));
}

}  // namespace bandpress
