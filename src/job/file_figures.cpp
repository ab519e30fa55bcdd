#include "job/file_figures.h"

#include "bandpress/engine/run.h"

#include "engine/output/loudness_target.h"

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

FileFigures measureFile(const InputFile& file) {
  FileMeter meter{file.info()};
  Warnings unheard;
  drain(*mended(file.recording(), "file", unheard).open(), file.info().format.channels, meter);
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
