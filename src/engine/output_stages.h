#pragma once

#include "bandpress/dsp/delay.h"
#include "bandpress/dsp/lanes.h"
#include "bandpress/dsp/sliding_window.h"
#include "bandpress/engine/settings.h"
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

/// Scales the audio, and its peaks with it.
class Gain final : public Stage {
 public:
  explicit Gain(Decibels gain) : factor_{static_cast<float>(toLinear(gain))} {}
  void process(const Parcel& parcel) override;

 private:
  float factor_;
};

/// Fills the parcel's row of true peaks. It comes before the gain, so that one pass serves every trial gain.
class PeakFinder final : public Stage {
 public:
  PeakFinder(std::size_t channels, std::size_t hop, const Pace& pace)
      : detector_{channels, hop, pace}, delay_{channels, TruePeakDetector::kLatency} {}
  [[nodiscard]] std::size_t latency() const override { return TruePeakDetector::kLatency; }
  void process(const Parcel& parcel) override;

 private:
  Turnstile turnstile_;
  TruePeakDetector detector_;
  Delay delay_;
};

/// Turns all channels down together, just ahead of each true peak that is above the ceiling.
class Limiter final : public Stage {
 public:
  /// `timeScale` multiplies its attack, hold and release.
  Limiter(Decibels ceiling, double timeScale, const Format& format);

  /// A loudness target close to the ceiling needs a faster limiter, which leaves smaller holes around peaks.
  static double timeScaleFor(const OutputSettings& output);

  [[nodiscard]] std::size_t latency() const override { return latency_; }
  void process(const Parcel& parcel) override;
  [[nodiscard]] const Extent& gainExtent() const { return extent_; }

 private:
  Turnstile computing_, delaying_;
  GainCurve curve_;
  std::size_t ramp_;
  std::size_t latency_;
  SlidingWindow hold_;
  Lanes release_;
  SlidingWindow firstMean_, secondMean_;
  Delay delay_;
  Extent extent_;
};

}  // namespace bandpress
