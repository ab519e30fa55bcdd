#pragma once

// The true-peak limiter. Both types turn each peak's excess, in dB, into a reduction that is at least as large and
// moves smoothly:
//
//     classic      excess ------- hold - release - mean - mean
//     symmetric    excess - bed - hold ----------- mean - mean
//
// The masking limiter ends with a symmetric one, which takes what it has left.

#include <array>
#include <optional>

#include "bandpress/dsp/delay.h"
#include "bandpress/engine/settings.h"

#include "engine/output/bed.h"
#include "engine/render.h"

namespace bandpress {

/// Turns all channels down together, just ahead of each true peak that is above the ceiling. It leaves its linear
/// gain in the row of peaks.
class Limiter final : public Stage {
 public:
  /// `output` gives the type and its times. The blocks are a multiple of `hop`, by which it skips quiet audio.
  Limiter(Decibels ceiling, const OutputSettings& output, const Format& format, std::size_t hop);

  [[nodiscard]] std::size_t latency() const override { return latency_; }
  void process(const Parcel& parcel) override;
  [[nodiscard]] const Extent& gainExtent() const { return extent_; }

 private:
  /// In frames.
  struct Times {
    std::size_t ramp = 0;
    std::size_t hold = 0;
    double release = 0.0;
  };

  /// Raises its input to its bed.
  class Bedding {
   public:
    Bedding(Hertz rate, std::size_t hop);
    void process(Row row);

   private:
    Bed bed_;
    Delay delay_;
    Buffer bedded_;
  };

  /// Follows its input up at once, and down exponentially.
  class Release {
   public:
    explicit Release(double frames);
    void process(Row row);

   private:
    double pole_;
    double vectorPole_;
    std::array<float, kVectorFrames> decay_{};
    double level_ = 0.0;
  };

  static Times timesFor(const OutputSettings& output, Hertz rate);
  bool shape(Row excess);

  Turnstile shaping_, delaying_;
  GainCurve curve_;
  float harmless_;  ///< peaks up to this have no excess
  std::size_t hop_;
  Times times_;
  std::size_t latency_;
  std::size_t memory_;  ///< how long an excess can act
  std::size_t busyFor_ = 0;
  std::optional<Bedding> bed_;
  SlidingWindow hold_;
  std::optional<Release> release_;
  SlidingWindow firstMean_, secondMean_;
  Delay delay_;
  Extent extent_;
};

}  // namespace bandpress
