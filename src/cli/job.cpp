#include "cli/job.h"

#include <fmt/format.h>
#include <sched.h>
#include <chrono>
#include <nlohmann/json.hpp>

#include "bandpress/io/output_file.h"

#include "cli/encodings.h"
#include "cli/parser.h"
#include "cli/summary.h"

namespace bandpress::cli {

namespace {

Preset loadWithShortcuts(const std::string& name, const JobOptions& options) {
  std::vector<std::string> overrides = options.overrides;
  if (options.loudness) overrides.push_back(fmt::format("output.loudness_lufs={}", *options.loudness));
  if (options.ceiling) overrides.push_back(fmt::format("output.ceiling_dbtp={}", *options.ceiling));
  return loadPreset(name, overrides);
}

OutputOptions outputOptions(const JobOptions& options, const InputFile& input) {
  OutputOptions output{.encoding = encodingNamed(options.encoding), .original = &input, .frames = input.info().frames};
  if (options.dither != "auto") output.dither = options.dither == "tpdf" ? Dither::Tpdf : Dither::None;
  return output;
}

RunOptions runOptions(const Job& job, Hertz rate, Warnings& warnings) {
  return {.sidechain = openSidechain(job.sidechain, rate, warnings),
          .threads = job.threads,
          .spool = temporarySpool,
          .loudnessGain = job.albumGain};
}

Json describeFile(const std::filesystem::path& path, const std::string& codec, Decibels peak) {
  return {{"path", path.string()}, {"encoding", codec}, {"sample_peak_dbfs", peak.value}};
}

}  // namespace

void JobOptions::declare(std::vector<Option>& options) {
  options.insert(
      options.end(),
      {setOption(overrides),
       {"--loudness", &loudness, "Short for --set output.loudness_lufs=LUFS", "LUFS"},
       {"--ceiling", &ceiling, "Short for --set output.ceiling_dbtp=DBTP", "DBTP"},
       sidechainOption(sidechain),
       {"--stems", &inspection.stems, "Write a stem of every stage, and a page that plays them", "DIR"},
       {"--stem-stages", &inspection.stemStages,
        "Only these stages' stems, out of split,level,target,gain,out,sum,delta", "LIST"},
       {"--stem-bands", &inspection.stemBands, "Only these bands' stems, such as 1,3-5", "LIST"},
       {"--report", &inspection.report, "Write a page that shows what the run did", "FILE.html"},
       {"--analyze", &inspection.analyze, "Also measure loudness and true peak, before and after"},
       encodingOption(encoding),
       {"--dither", &dither, "With auto, TPDF at 16 bits and fewer", "NAME", {"auto", "tpdf", "none"}},
       overwriteOption(overwrite),
       {"--threads", &threads, "Threads for one file; they never change the output (default: all processors)", "N"},
       {"--quiet", &quiet, "Print only warnings and errors"},
       jsonOption(json)});
}

std::size_t countOrProcessors(int count, const char* option) {
  within(option, count, 0.0, 1024.0, "a count");
  cpu_set_t allowed;
  if (count == 0) count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  return static_cast<std::size_t>(count);
}

void refuseTwoPipes(const std::string& input, const std::string& sidechain) {
  if (input == "-" && sidechain == "-")
    throw SettingsError{"the input and the side-chain cannot both be standard input"};
}

std::optional<Recording> openSidechain(const std::filesystem::path& path, Hertz rate, Warnings& warnings) {
  if (path.empty()) return {};
  const Recording key = InputFile{path, warnings}.recording();
  return key.format.rate == rate ? key : resampled(mended(key, "side-chain", warnings), rate);
}

Planner::Planner(const std::string& name, const JobOptions& options, bool hasSidechain)
    : preset_{loadWithShortcuts(name, options)} {
  try {
    checkSidechain(preset_.settings, hasSidechain);
  } catch (const SettingsError& error) {
    throw SettingsError{name + ": " + error.what()};
  }
  if (options.inspection.stems.empty() && !(options.inspection.stemStages + options.inspection.stemBands).empty())
    throw SettingsError{"--stem-stages and --stem-bands need --stems"};
}

const Plan& Planner::planFor(Hertz rate, Warnings& warnings) {
  const std::scoped_lock lock{mutex_};
  return plans_.try_emplace(rate.value, preset_.settings, rate, warnings).first->second;
}

const Plan& Planner::trialPlanFor(Hertz rate, bool limited) {
  Settings settings = preset_.settings;
  if (!limited) settings.output.ceiling.reset();
  Warnings unheard;
  const std::scoped_lock lock{mutex_};
  return trialPlans_.try_emplace({rate.value, limited}, settings, rate, unheard).first->second;
}

Json runJob(const Job& job, const JobOptions& options, Warnings& warnings, const std::function<void(double)>& advance) {
  const auto start = std::chrono::steady_clock::now();
  const InputFile input{job.input, warnings};
  const FileInfo& info = input.info();
  const Preset& preset = job.planner->preset();
  const Plan& plan = job.planner->planFor(info.format.rate, warnings);
  RunOptions run = runOptions(job, info.format.rate, warnings);

  std::vector<std::filesystem::path> inputs{job.input};
  if (!job.sidechain.empty()) inputs.push_back(job.sidechain);
  Destination destination{options.overwrite, inputs};
  Inspection inspection{job.inspection, preset, plan, info, destination, warnings};
  if (job.makesFolder) destination.makeFolder(job.output.parent_path());
  const auto output = createOutput(destination, job.output, info.format, outputOptions(options, input), warnings);
  Tee sinks;
  sinks.add(*output);
  inspection.attach(run, sinks);
  run.roundingError = output->roundingError();
  double done = 0.0;
  run.progress = [&, passes = usualPasses(preset.settings)](int pass, FrameCount frames) {
    const double now =
        std::min(1.0, (pass + static_cast<double>(frames) / static_cast<double>(info.frames + 1)) / passes);
    advance(now - std::exchange(done, now));
  };

  const Outcome outcome = bandpress::run(plan, input.recording(), sinks, run, warnings);
  output->finish();
  const Seconds length = durationOf(outcome.frames, info.format.rate);
  Json result{{"status", "done"},
              {"input", describeFile(job.input, info.codec, outcome.inputPeak)},
              {"output", describeFile(job.output, output->codec(), outcome.outputPeak)},
              {"command", commandLine()},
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
  advance(1.0 - done);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  result.update({{"warnings", warnings.list()},
                 {"elapsed_s", elapsed.count()},
                 {"times_real_time", length.value / elapsed.count()}});
  return result;
}

LoudnessHistogram measureJob(const Job& job, std::optional<Decibels> gain) {
  Warnings unheard;  // the run that writes the file gives them again
  const InputFile input{job.input, unheard};
  const Format& format = input.info().format;
  RunOptions options = runOptions(job, format.rate, unheard);
  options.loudnessGain = gain.value_or(Decibels{});
  LoudnessMeter meter{format};
  run(job.planner->trialPlanFor(format.rate, gain.has_value()), input.recording(), meter, options, unheard);
  return meter.histogram();
}

}  // namespace bandpress::cli
