#include "job/analysis.h"

#include <nlohmann/json.hpp>

#include "bandpress/report/describe.h"

#include "job/sources.h"

namespace bandpress {

namespace {

/// The detectors come before the loudness target and the limiter, so those are left out.
Settings upToTheDetectors(Settings settings, const FileOptions& options) {
  checkSidechain(settings, !options.sidechain.empty());
  settings.output.loudness.reset();
  settings.output.ceiling.reset();
  return settings;
}

}  // namespace

Json analyzeFile(const std::filesystem::path& path, const std::optional<Preset>& preset, const FileOptions& options,
                 Warnings& warnings, const Advance& advance) {
  refuseTwoPipes(path, options);
  const Settings settings = preset ? upToTheDetectors(preset->settings, options) : Settings{};
  const InputFile input{path, warnings};
  const FileInfo& info = input.info();
  const Plan plan{settings, info.format.rate, warnings};
  AudioRecorder audio{info};
  BandRecorder bands{plan, info};
  RunOptions run = runOptionsFor(input, options, warnings);
  run.inputTap = &audio;
  run.progress = progressInShares(settings, info.frames, advance);
  if (preset) run.observers.push_back(&bands);
  Tee nowhere;
  const FrameCount frames = bandpress::run(plan, input.recording(), nowhere, run, warnings).frames;
  audio.finish();
  bands.finish(audio.figures(), run.sidechain);

  Json result{{"path", path.string()},
              {"container", info.container},
              {"encoding", info.codec},
              {"rate_hz", std::lround(plan.rate().value)},
              {"channels", info.format.channels},
              {"frames", frames},
              {"duration_s", durationOf(frames, plan.rate()).value}};
  result.update(describeFigures(audio.figures()));
  if (preset) result["bands"] = describeLevels(bands);
  result["warnings"] = warnings.list();
  return result;
}

}  // namespace bandpress
