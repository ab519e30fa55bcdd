#pragma once

#include "bandpress/dsp/delay.h"
#include "bandpress/meter/true_peak.h"

#include "engine/render.h"

namespace bandpress {

/// Adds the key to the audio: channel to channel, or the mean of its channels to each where the counts differ.
class AddSidechain final : public Stage {
 public:
  explicit AddSidechain(const Pace& pace) : mean_{1, pace} {}
  void process(const Parcel& parcel) override;

 private:
  Scratch mean_;
};

/// Fills the parcel's row of peaks with those that an earlier pass has kept. It must be the first stage.
class KeptPeaks final : public Stage {
 public:
  explicit KeptPeaks(const Spool& peaks) : source_{peaks.replay()} {}
  void process(const Parcel& parcel) override;

 private:
  Turnstile turnstile_;
  std::unique_ptr<Source> source_;
};

/// Fills the parcel's row of peaks with only the samples that pass full scale, so a limiter leaves all other audio
/// alone.
class OverFinder final : public Stage {
 public:
  void process(const Parcel& parcel) override;
};

/// Fills the parcel's row of true peaks.
class PeakFinder final : public Stage {
 public:
  /// Peaks below `floor` may be left out.
  PeakFinder(std::size_t channels, Decibels floor, std::size_t hop, const Pace& pace)
      : floor_{static_cast<float>(toLinear(floor))},
        detector_{channels, hop, pace},
        delay_{channels, TruePeakDetector::kLatency} {}
  [[nodiscard]] std::size_t latency() const override { return TruePeakDetector::kLatency; }
  void process(const Parcel& parcel) override;

 private:
  Turnstile turnstile_;
  float floor_;
  TruePeakDetector detector_;
  Delay delay_;
};

}  // namespace bandpress
