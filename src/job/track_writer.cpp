#include "job/track_writer.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bandpress/dsp/rows.h"

#include "job/file_figures.h"

namespace bandpress {

TrackWriter::TrackWriter(const Track& track, Destination& destination) : track_{track} {
  const Job& job = track.job;
  if (job.makesFolder) destination.makeFolder(job.output.parent_path());
  output_ = job.isDone ? track.trial() : track.create(destination);
  if (isMeasured() && !output_->canReadBack()) copy_ = track.trial();
}

bool TrackWriter::isMeasured() const { return track_.job.requirements != nullptr || isLossyOutput(track_.job.output); }

void TrackWriter::write(ConstBlock block) {
  output_->write(block);
  if (copy_) copy_->write(block);
  for (std::size_t c = 0; c < block.rows(); ++c) peak_ = std::max(peak_, peakOf(block[c]));
  frames_ += static_cast<FrameCount>(block.frames());
}

void TrackWriter::finish(bool measures, Json& result) {
  output_->finish();
  if (copy_) copy_->finish();
  result["output"] = {{"path", track_.job.output.string()},
                      {"encoding", output_->codec()},
                      {"sample_peak_dbfs", toDecibels(peak_).value},
                      {"clipped_samples", output_->clippedSamples()},
                      {"rate_hz", std::lround(track_.format.rate.value)},
                      {"frames", frames_}};
  if (!track_.job.isDone && (measures || isMeasured())) addFigures(result);
}

void TrackWriter::addFigures(Json& result) const {
  const Job& job = track_.job;
  Warnings unheard;
  const Json figures = measureFile((copy_ ? copy_ : output_)->readBack(unheard));
  Json& output = result["output"];
  Json usual = usualFigures(figures);
  if (isLossyOutput(job.output)) {
    usual["bitrate_kbps"] = figures["bitrate_kbps"];
    if (const Json& peak = usual["sample_peak_dbfs"]; peak.is_number() && peak > 0.0)
      track_.warnings.add(
          fmt::format("{}: peaks at {:+.2f} dBFS when decoded, which players may clip; give --ceiling -1",
                      job.output.string(), peak.get<double>()));
  } else {
    usual.erase("clipped_samples");  // only the writer knows how many it clipped
  }
  output.update(usual);
  if (job.requirements != nullptr)
    result["require"] = job.requirements->judge(figures, job.planner->preset().settings.output, track_.warnings);
}

}  // namespace bandpress
