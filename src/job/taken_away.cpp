#include "job/taken_away.h"

#include "bandpress/io/output_file.h"

#include <array>
#include "engine/linking.h"
#include "report/delta.h"

namespace bandpress {

TakenAway::TakenAway(const Settings& settings, std::size_t channels)
    : channels_{channels}, unlimited_{temporarySpool(channels)}, limited_{temporarySpool(channels)} {
  for (const ProcessorSettings& processor : settings.chain)
    deltas_.push_back({worksOnMidAndSide(processor, channels), temporarySpool(channels)});
}

void TakenAway::attach(RunOptions& run, Tee& output) {
  run.observers.push_back(this);
  run.unlimitedTap = unlimited_.get();
  output.add(*limited_);
}

void TakenAway::observe(const BandSignals& signals) {
  Delta& delta = deltas_[signals.processor];
  const std::size_t frames = signals.sum.frames();
  if (delta.scratch.block().frames() < frames) delta.scratch = Buffer{channels_, frames};
  findDelta(signals, delta.midSide, delta.scratch.block().frames(0, frames));
  delta.spool->write(delta.scratch.block().frames(0, frames));
}

void TakenAway::write(const Outcome& outcome, Sink& sink) {
  constexpr std::size_t kFrames = 4096;
  const std::unique_ptr<Source> limited = limited_->consume();
  std::vector<std::unique_ptr<Source>> added;
  added.push_back(unlimited_->consume());
  for (const Delta& delta : deltas_) added.push_back(delta.spool->consume());
  const auto factor = static_cast<float>(-toLinear(-outcome.targetGain));
  Buffer sum{channels_, kFrames};
  Buffer part{channels_, kFrames};
  while (const std::size_t count = limited->read(sum.block())) {
    for (std::size_t c = 0; c < channels_; ++c) scaleRow(sum[c], factor, 0.0F, sum[c]);
    for (const std::unique_ptr<Source>& source : added) {
      clear(part.block());
      source->read(part.block());
      for (std::size_t c = 0; c < channels_; ++c)
        foldRows(std::array<const float*, 2>{sum[c].data(), part[c].data()}, {}, sum[c]);
    }
    sink.write(sum.block().frames(0, count));
  }
}

}  // namespace bandpress
