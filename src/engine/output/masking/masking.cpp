#include "engine/output/masking/masking.h"

#include "core/splice.h"
#include "engine/excerpt.h"
#include "engine/output/masking/masker.h"
#include "engine/output/masking/slow_gain.h"
#include "engine/plain_stages.h"

namespace bandpress {

namespace {

/// The hidden error costs about so many times the loudness that clipping would: measured on music, to 0.1 LU.
constexpr float kClippingsInError = 2.3F;

/// Takes off each sample that many times its excess.
class Overclipper final : public Stage {
 public:
  explicit Overclipper(Decibels level) : level_{static_cast<float>(toLinear(level))} {}

  void process(const Parcel& parcel) override {
    const Row clipped = parcel.peaks[0];
    for (std::size_t c = 0; c < parcel.audio.rows(); ++c) {
      const Row row = parcel.audio[c];
      std::ranges::copy(row, clipped.begin());
      clampRow(clipped, level_);
      blendRows(row, clipped, {kClippingsInError}, row);
      clampRow(row, level_);
    }
  }

 private:
  float level_;
};

}  // namespace

void maskPeaks(const Recording& audio, Decibels level, FrameCount origin, std::size_t workers, Sink& sink,
               Sink& gauge) {
  const Format& format = audio.format;
  const Pace pace = Masker::paceFor(format, workers);
  const auto hop = static_cast<FrameCount>(pace.blockFrames);
  const FrameCount lead = (origin % hop + hop) % hop;
  const Channels silence(format.channels, std::vector<float>(static_cast<std::size_t>(lead)));
  Cutter afterLead{sink, {lead, kEndless}};

  Cutter gaugeAfterLead{gauge, {lead, kEndless}};
  Stages stages;
  stages.push_back(std::make_unique<SlowGain>(level, format, pace));
  stages.push_back(std::make_unique<Tap>(gaugeAfterLead, &Parcel::peaks));
  stages.push_back(std::make_unique<Masker>(level, format, pace));
  const Recording aligned = joined({recordingOf(silence, format.rate), audio});
  render({*aligned.open(), nullptr, afterLead, format.channels, 0}, stages, pace);
}

Stages sketchOfMasking(Decibels level, const Format& format, const Pace& pace) {
  Stages stages;
  stages.push_back(std::make_unique<SlowGain>(level, format, pace));
  stages.push_back(std::make_unique<Overclipper>(level));
  return stages;
}

}  // namespace bandpress
