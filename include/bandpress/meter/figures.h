#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bandpress/meter/loudness.h"

namespace bandpress {

class HighestCrest;

/// What is usually asked about a whole recording. Levels of silence are kSilence.
struct Figures {
  FrameCount frames = 0;
  Decibels loudness = kSilence;
  Decibels levelFreeLoudness = kSilence;  ///< see LoudnessHistogram::levelFree()
  std::optional<Decibels> range{};        ///< EBU Tech 3342; needs three seconds that are not silent
  Decibels samplePeak = kSilence;
  Decibels truePeak = kSilence;
  Decibels rms = kSilence;  ///< of all channels together
  std::size_t clippedSamples = 0;
  /// The loudness of the last 400 ms and of the last 3 s, at the end of each step. Silence precedes the recording.
  std::vector<Decibels> momentary{};
  std::vector<Decibels> shortTerm{};
  Seconds step{};
  double dcOffset = 0.0;  ///< the mean of the channel where it is furthest from 0; full scale is 1
};

class FigureMeter final : public Sink {
 public:
  /// Samples count as clipped from `largestSample` up, and from -1 down.
  explicit FigureMeter(const Format& format, float largestSample = 1.0F);
  ~FigureMeter() override;
  void write(ConstBlock block) override;

  /// Ends the recording.
  [[nodiscard]] Figures finish();

 private:
  Format format_;
  float largestSample_;
  LoudnessMeter loudness_;
  std::vector<double> powers_;  ///< the loudness of each step
  std::unique_ptr<HighestCrest> crests_;
  FrameCount frames_ = 0;
  float peak_ = 0.0F;
  double energy_ = 0.0;
  std::vector<double> sums_;  ///< of each channel
  std::size_t clipped_ = 0;
};

}  // namespace bandpress
