#include "job/outputs.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/dsp/rows.h"

namespace bandpress {

Outputs::Outputs(const Take& take, Destination& destination, bool measures, std::function<void(FrameCount)> progress)
    : take_{take},
      destination_{destination},
      measures_{measures},
      progress_{std::move(progress)},
      written_(take.tracks().size()),
      current_{take.outputFormat().channels, [this](ConstBlock block) {
                 file_->write(block);
                 if (copy_) copy_->write(block);
                 for (std::size_t c = 0; c < block.rows(); ++c) peak_ = std::max(peak_, peakOf(block[c]));
                 frames_ += static_cast<FrameCount>(block.frames());
               }} {
  begin();
}

void Outputs::begin() {
  before_ = 0;
  dealer_.emplace(
      take_.outputLengths(), [this](std::size_t index) -> Sink& { return open(index); },
      [this](std::size_t index) { close(index); });
}

bool Outputs::isMeasured(const Track& track) const { return track.job.options.require || track.isLossy; }

Sink& Outputs::open(std::size_t index) {
  const Track& track = take_.tracks()[index];
  const Job& job = track.job;
  if (job.makesFolder) destination_.makeFolder(job.output.parent_path());
  const auto progress = [this](FrameCount frames) { progress_(before_ + frames); };
  file_ = job.isDone ? track.trial() : track.create(destination_, progress);
  copy_ = isMeasured(track) && !file_->canReadBack() ? track.trial() : nullptr;
  return current_;
}

void Outputs::close(std::size_t index) {
  const Track& track = take_.tracks()[index];
  file_->finish();
  if (copy_) copy_->finish();
  before_ += frames_;
  Written& written = written_[index];
  written = {{track.job.output, file_->codec(), track.format.rate, std::exchange(frames_, 0),
              toDecibels(std::exchange(peak_, 0.0F)), file_->clippedSamples()}};
  if (decoded_ != nullptr || (!track.job.isDone && (measures_ || isMeasured(track)))) {
    const OutputFile& file = copy_ ? *copy_ : *file_;
    const bool keepsOrder = track.format.channels <= 2;
    Warnings unheard;
    written.figures = measureFile(file.readBack(unheard), track.wanted.threads, keepsOrder ? decoded_ : nullptr);
    if (decoded_ != nullptr && !keepsOrder) drain(*file.decoded(unheard).open(), track.format.channels, *decoded_);
  }
  // With its descriptor goes the lock that keeps other runs away.
  if (written_.size() > 1) file_->close();
}

bool Outputs::canBeRewritten() const {
  return std::ranges::none_of(take_.tracks(), [](const Track& track) {
    std::error_code ignored;
    return track.job.output == "-" || std::filesystem::is_other(track.job.output, ignored);
  });
}

Decibels Outputs::encode(const std::function<void(Sink&)>& render, Sink& decoded) {
  if (std::exchange(isEncoded_, true)) {
    file_.reset();
    for (const Track& track : take_.tracks()) destination_.forget(track.job.output);
    begin();
  }
  decoded_ = &decoded;
  render(dealer_.value());
  dealer_.value().finish();
  decoded_ = nullptr;
  Decibels truePeak = kSilence;
  for (const Written& written : written_) truePeak = std::max(truePeak, written.figures.value().audio.truePeak);
  return truePeak;
}

void Outputs::write(ConstBlock block) {
  if (!isEncoded_) dealer_.value().write(block);
}

void Outputs::finish(std::span<Result> results) {
  dealer_.value().finish();
  for (std::size_t t = 0; t < results.size(); ++t) {
    const Track& track = take_.tracks()[t];
    const Job& job = track.job;
    FileSummary& output = results[t].output = written_[t].summary;
    const std::optional<FileFigures>& figures = written_[t].figures;
    if (!figures || job.isDone || !(measures_ || isMeasured(track))) continue;
    adoptFigures(*figures, output);
    if (track.isLossy) {
      output.bitrate = figures->file.bitrate;
      output.clippedSamples = figures->audio.clippedSamples;  // of other files, only the writer knows it
      if (output.samplePeak > Decibels{})
        track.warnings.add(
            fmt::format("{}: peaks at {:+.2f} dBFS when decoded, which players may clip; give --ceiling -1",
                        job.output.string(), figures->audio.samplePeak.value));
    }
    results[t].verdict = verdictOn(*figures, job.options, job.planner->preset().settings, track.warnings);
  }
}

}  // namespace bandpress
