#include "bandpress/job/study_file.h"

#include "core/speakers.h"
#include "job/file_figures.h"
#include "job/planner.h"
#include "job/sources.h"
#include "job/stereo_check.h"

namespace bandpress {

Analysis analyzeFile(const std::filesystem::path& input, const FileOptions& options,
                     const std::optional<Preset>& preset, const Advance& advance) {
  refuseTwoPipes(input, options);
  // The detectors come before the loudness target and the limiter, so those are left out.
  Preset shortened = preset.value_or(Preset{});
  shortened.settings.output.loudness = shortened.settings.output.ceiling = std::nullopt;
  Planner planner{shortened, !options.sidechain.empty(), !options.noise.empty()};
  Warnings warnings;
  warnings.addAll(shortened.warnings);
  const InputFile file{input, options.choice, warnings};
  if (const std::string guess = guessOfMeter(file.info().format); !guess.empty()) warnings.add(guess);
  FileInfo info = file.info();
  const Plan& plan = planner.planFor(info.format.rate, warnings);
  RunOptions run = runOptionsFor(file, options, warnings);
  run.progress = progressInShares(usualPasses(plan.settings()), info.frames, advance);
  if (run.excerpt) info.frames = run.excerpt->frames;

  FileMeter audio{info};
  StereoCheck stereo{info.format};
  BandRecorder bands{plan, info};
  Tee meters;
  meters.add(audio);
  meters.add(stereo);
  run.inputTap = &meters;
  if (preset) run.observers.push_back(&bands);
  Tee nowhere;
  const Findings findings = bandpress::run(plan, file.recording(), nowhere, run, warnings).findings;
  stereo.report(findings, warnings);
  bands.finish(findings);

  const FileFigures figures = audio.finish();
  return {input,
          figures,
          startOf(run, plan.rate()),
          preset ? levelsOf(bands) : std::vector<BandLevels>{},
          learnedOf(findings, plan),
          verdictOn(figures, options, plan.settings(), warnings),
          warnings.list()};
}

}  // namespace bandpress
