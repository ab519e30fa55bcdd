#include "job/job.h"

#include <chrono>
#include <nlohmann/json.hpp>

#include "job/result.h"
#include "job/sources.h"

namespace bandpress {

namespace {

Json describeFile(const std::filesystem::path& path, const std::string& codec, Decibels peak) {
  return {{"path", path.string()}, {"encoding", codec}, {"sample_peak_dbfs", peak.value}};
}

}  // namespace

Json runJob(const Job& job, Warnings& warnings, const Advance& advance) {
  const auto start = std::chrono::steady_clock::now();
  const FileOptions& options = job.options;
  refuseTwoPipes(job.input, options);
  const InputFile input{job.input, warnings};
  const FileInfo& info = input.info();
  const Preset& preset = job.planner->preset();
  const Plan& plan = job.planner->planFor(info.format.rate, warnings);
  RunOptions run = runOptionsFor(input, options, warnings);
  run.loudnessGain = job.albumGain;

  std::vector<std::filesystem::path> inputs{job.input};
  if (!options.sidechain.empty()) inputs.push_back(options.sidechain);
  Destination destination{options.overwrite, inputs};
  Inspection inspection{job.inspection, preset, plan, info, destination, warnings};
  if (job.makesFolder) destination.makeFolder(job.output.parent_path());
  const OutputOptions wanted{
      .encoding = options.encoding, .dither = options.dither, .original = &input, .frames = info.frames};
  const auto output = createOutput(destination, job.output, info.format, wanted, warnings);
  Tee sinks;
  sinks.add(*output);
  inspection.attach(run, sinks);
  run.roundingError = output->roundingError();
  double done = 0.0;
  const auto count = [&](double share) {
    done += share;
    if (advance) advance(share);
  };
  run.progress = progressInShares(preset.settings, info.frames, count);

  const Outcome outcome = bandpress::run(plan, input.recording(), sinks, run, warnings);
  output->finish();
  const Seconds length = durationOf(outcome.frames, info.format.rate);
  Json result{{"status", "done"},
              {"input", describeFile(job.input, info.codec, outcome.inputPeak)},
              {"output", describeFile(job.output, output->codec(), outcome.outputPeak)},
              {"command", job.command},
              {"preset", preset.name},
              {"rate_hz", std::lround(info.format.rate.value)},
              {"channels", info.format.channels},
              {"frames", outcome.frames},
              {"duration_s", length.value}};
  result["output"]["clipped_samples"] = output->clippedSamples();
  result.update(describeOutcome(outcome, plan));
  if (job.albumGain) result["loudness"] = {{"album_gain_db", job.albumGain->value}};
  result["warnings"] = warnings.list();
  inspection.finish(result);
  destination.commit();
  count(1.0 - done);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  result.update({{"warnings", warnings.list()},
                 {"elapsed_s", elapsed.count()},
                 {"times_real_time", length.value / elapsed.count()}});
  return result;
}

Json processFile(const std::filesystem::path& input, const std::filesystem::path& output, const Preset& preset,
                 const FileOptions& options, const Advance& advance) {
  Planner planner{preset, !options.sidechain.empty()};
  Warnings warnings;
  return runJob({&planner, input, output, options}, warnings, advance);
}

}  // namespace bandpress
