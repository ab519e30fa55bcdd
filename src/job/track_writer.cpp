#include "job/track_writer.h"

#include <fmt/format.h>

#include "bandpress/dsp/rows.h"

#include "job/file_figures.h"

namespace bandpress {

TrackWriter::TrackWriter(const Track& track, Destination& destination) : track_{track} {
  const Job& job = track.job;
  if (job.makesFolder) destination.makeFolder(job.output.parent_path());
  output_ = job.isDone ? track.trial() : track.create(destination);
  if (isMeasured() && !output_->canReadBack()) copy_ = track.trial();
}

bool TrackWriter::isMeasured() const { return track_.job.options.require || track_.isLossy; }

void TrackWriter::write(ConstBlock block) {
  output_->write(block);
  if (copy_) copy_->write(block);
  for (std::size_t c = 0; c < block.rows(); ++c) peak_ = std::max(peak_, peakOf(block[c]));
  frames_ += static_cast<FrameCount>(block.frames());
}

void TrackWriter::finish(bool measures, Result& result) {
  const Job& job = track_.job;
  output_->finish();
  if (copy_) copy_->finish();
  result.output = {job.output, output_->codec(),  track_.format.rate,
                   frames_,    toDecibels(peak_), output_->clippedSamples()};
  if (job.isDone || !(measures || isMeasured())) return;
  Warnings unheard;
  const FileFigures figures = measureFile((copy_ ? copy_ : output_)->readBack(unheard));
  adoptFigures(figures, result.output);
  if (track_.isLossy) {
    result.output.bitrate = figures.file.bitrate;
    result.output.clippedSamples = figures.audio.clippedSamples;  // of other files, only the writer knows it
    if (result.output.samplePeak > Decibels{})
      track_.warnings.add(
          fmt::format("{}: peaks at {:+.2f} dBFS when decoded, which players may clip; give --ceiling -1",
                      job.output.string(), figures.audio.samplePeak.value));
  }
  result.verdict = verdictOn(figures, job.options, job.planner->preset().settings, track_.warnings);
}

}  // namespace bandpress
