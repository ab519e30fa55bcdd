#include "job/analysis.h"

#include <nlohmann/json.hpp>

#include "bandpress/report/describe.h"

#include "job/file_figures.h"
#include "job/planner.h"
#include "job/progress.h"
#include "job/sources.h"
#include "job/stereo_check.h"
#include "report/learned.h"

namespace bandpress {

namespace {

/// The detectors come before the loudness target and the limiter, so those are left out.
Preset upToTheDetectors(Preset preset) {
  preset.settings.output.loudness.reset();
  preset.settings.output.ceiling.reset();
  return preset;
}

}  // namespace

Json analyzeFile(const Analysis& analysis, Warnings& warnings, const Advance& advance) {
  const FileOptions& options = analysis.options;
  refuseTwoPipes(analysis.input, options);
  Planner planner{upToTheDetectors(analysis.preset.value_or(Preset{})), !options.sidechain.empty(),
                  !options.noise.empty()};
  warnings.addAll(planner.preset().warnings);
  const InputFile input{analysis.input, warnings};
  FileInfo info = input.info();
  const Plan& plan = planner.planFor(info.format.rate, warnings);
  RunOptions run = runOptionsFor(input, options, warnings);
  run.progress = progressInShares(usualPasses(plan.settings()), info.frames, advance);
  if (run.excerpt) info.frames = run.excerpt->frames;

  FileMeter audio{info};
  StereoCheck stereo{info.format};
  BandRecorder bands{plan, info};
  Tee meters;
  meters.add(audio);
  meters.add(stereo);
  run.inputTap = &meters;
  if (analysis.preset) run.observers.push_back(&bands);
  Tee nowhere;
  const Outcome outcome = bandpress::run(plan, input.recording(), nowhere, run, warnings);
  stereo.report(outcome.findings, warnings);
  bands.finish(outcome.findings);

  Json result{{"path", analysis.input.string()},
              {"container", info.container},
              {"encoding", info.codec},
              {"rate_hz", std::lround(plan.rate().value)},
              {"channels", info.format.channels},
              {"frames", outcome.frames},
              {"duration_s", durationOf(outcome.frames, plan.rate()).value}};
  if (run.excerpt) result["start_s"] = durationOf(run.excerpt->first, plan.rate()).value;
  const Json figures = audio.finish();
  if (info.bitrate > 0.0) result["bitrate_kbps"] = figures["bitrate_kbps"];
  result.update(usualFigures(figures));
  if (analysis.preset) result["bands"] = describeLevels(bands);
  if (const Json learned = describeFindings(outcome.findings, plan); !learned.is_null()) result["learned"] = learned;
  if (analysis.requirements != nullptr)
    result["require"] = analysis.requirements->judge(figures, plan.settings().output, warnings);
  result["warnings"] = warnings.list();
  return result;
}

}  // namespace bandpress
