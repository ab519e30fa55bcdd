#include "job/file_figures.h"

#include "bandpress/engine/run.h"

#include "engine/output/loudness_target.h"
#include "engine/plain_stages.h"

namespace bandpress {

void FileMeter::write(ConstBlock block) {
  audio_.write(block);
  quietest_.write(block);
  loudest_.write(block);
}

FileFigures FileMeter::finish() {
  audio_.finish();
  const LoudestMeter::Loudest loudest = loudest_.finish();
  return {file_, audio_.figures(), quietest_.level(), loudest.momentary, loudest.shortTerm};
}

FileFigures measureFile(const InputFile& file, std::size_t threads, Sink* listener) {
  FileMeter meter{file.info()};
  Warnings unheard;
  constexpr std::size_t kBlockFrames = 8192;
  Stages stages;
  stages.push_back(std::make_unique<Tap>(meter));
  Tee after;
  if (listener != nullptr) after.add(*listener);
  render({*mended(file.recording(), "file", unheard).open(), nullptr, after, file.info().format.channels, 0}, stages,
         {kBlockFrames, std::min<std::size_t>(threads, 2)});
  return meter.finish();
}

void adoptFigures(const FileFigures& measured, FileSummary& file) {
  file.figures = measured.audio;
  file.samplePeak = Decibels{roundedTo(100.0, measured.audio.samplePeak.value)};
}

std::optional<Verdict> verdictOn(const FileFigures& figures, const FileOptions& options, const Settings& settings,
                                 Warnings& warnings) {
  if (!options.require) return {};
  Verdict verdict = options.require->judge(figures, monoPlaybackOf(settings.output));
  if (!verdict.warning.empty()) warnings.add(verdict.warning);
  return verdict;
}

}  // namespace bandpress
