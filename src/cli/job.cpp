#include "cli/job.h"

#include <fmt/format.h>
#include <sched.h>
#include <chrono>
#include <nlohmann/json.hpp>

#include "bandpress/io/output_file.h"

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
  OutputOptions output{.original = &input, .frames = input.info().frames};
  for (const Encoding encoding :
       {Encoding::Pcm16, Encoding::Pcm24, Encoding::Pcm32, Encoding::Float32, Encoding::Float64})
    if (nameOf(encoding) == options.encoding) output.encoding = encoding;
  if (options.dither != "auto") output.dither = options.dither == "tpdf" ? Dither::Tpdf : Dither::None;
  return output;
}

RunOptions runOptions(const Job& job, Hertz rate, Warnings& warnings) {
  RunOptions options{.threads = job.threads, .spool = temporarySpool, .loudnessGain = job.albumGain};
  if (job.sidechain.empty()) return options;
  const Recording key = InputFile{job.sidechain, warnings}.recording();
  options.sidechain = key.format.rate == rate ? key : resampled(mended(key, "side-chain", warnings), rate);
  return options;
}

Json describeFile(const std::filesystem::path& path, const std::string& codec, Decibels peak) {
  return {{"path", path.string()}, {"encoding", codec}, {"sample_peak_dbfs", peak.value}};
}

}  // namespace

void JobOptions::declare(std::vector<Option>& options) {
  options.insert(
      options.end(),
      {{"--set", &overrides, "Override a key of the preset; repeatable", "PATH=VALUE"},
       {"--loudness", &loudness, "Short for --set output.loudness_lufs=LUFS", "LUFS"},
       {"--ceiling", &ceiling, "Short for --set output.ceiling_dbtp=DBTP", "DBTP"},
       {"--sidechain", &sidechain, "The key that the bands listen to, instead of the input", "FILE"},
       {"--stems", &inspection.stems, "Write a track of every stage, and a page that plays them", "DIR"},
       {"--stem-stages", &inspection.stemStages, "Only these stems: some of split,level,target,gain,out,sum,delta",
        "LIST"},
       {"--stem-bands", &inspection.stemBands, "Only these bands' stems, such as 1,3-5", "LIST"},
       {"--report", &inspection.report, "Write a page that shows what the run did", "FILE.html"},
       {"--analyze", &inspection.analyze, "Also measure loudness and true peak, before and after"},
       {"--encoding",
        &encoding,
        "The output's samples",
        "NAME",
        {"same", "pcm16", "pcm24", "pcm32", "float32", "float64"}},
       {"--dither", &dither, "With auto, TPDF at 16 bits and fewer", "NAME", {"auto", "tpdf", "none"}},
       {"--overwrite", &overwrite, "Replace files that exist"},
       {"--threads", &threads, "Threads for one file; they never change the output (default: all processors)", "N"},
       {"--quiet", &quiet, "Print only warnings and errors"},
       {"--json", &json, "Print the result as JSON"}});
}

std::size_t countOrProcessors(int count, const char* option) {
  if (count < 0 || count > 1024)
    throw SettingsError{fmt::format("{}: expected 1 to 1024, or 0 for all processors", option)};
  cpu_set_t allowed;
  if (count == 0) count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  return static_cast<std::size_t>(count);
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
  Settings settings = job.planner->preset().settings;
  if (!gain) settings.output.ceiling.reset();
  RunOptions options = runOptions(job, format.rate, unheard);
  options.loudnessGain = gain.value_or(Decibels{});
  LoudnessMeter meter{format};
  run(Plan{settings, format.rate, unheard}, input.recording(), meter, options, unheard);
  return meter.histogram();
}

}  // namespace bandpress::cli
