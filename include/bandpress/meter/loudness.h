#pragma once

#include <array>
#include <memory>
#include <vector>

#include "bandpress/core/stream.h"

namespace bandpress {

/// The 400 ms blocks of BS.1770, sorted by loudness. It keeps their exact energy in constant memory, and can say what
/// a gain would do.
class LoudnessHistogram {
 public:
  LoudnessHistogram();
  void add(double meanSquare);
  void include(const LoudnessHistogram& other);

  /// The integrated loudness that the audio would have after a gain; kSilence if no block passes the gate.
  [[nodiscard]] Decibels integrated(Decibels gain = {}) const;
  /// Integrated loudness with the absolute gate 60 LU below the loudest block, so that it follows a gain exactly.
  [[nodiscard]] Decibels levelFree() const;

 private:
  struct Bin {
    double energy = 0.0;
    double count = 0.0;
  };
  [[nodiscard]] double meanAbove(double gate) const;
  [[nodiscard]] Decibels gated(double absoluteGate) const;

  std::vector<Bin> bins_;
  double loudest_ = 0.0;
};

/// The BS.1770 weight of each channel: from the mask, or the usual layout for the count; W alone for Ambisonics.
std::vector<double> channelWeights(const Format& format);

/// How many loudspeakers play a mono recording. On two it is 3.01 LU louder.
enum class MonoPlayback { Single, Dual };

/// Measures the first format.channels rows of each block by ITU-R BS.1770.
class LoudnessMeter final : public Sink {
 public:
  /// `onStep` is told the loudness of each step: a tenth of a second.
  explicit LoudnessMeter(const Format& format, std::function<void(Decibels)> onStep = {},
                         MonoPlayback mono = MonoPlayback::Single);
  ~LoudnessMeter() override;
  void write(ConstBlock block) override;
  /// In place of write(): measures all of a source, with its channels spread over threads.
  void readAll(Source& source, std::size_t workers);

  /// For audio without one whole block, this holds its mean over its whole length.
  [[nodiscard]] LoudnessHistogram histogram() const;
  [[nodiscard]] std::size_t stepFrames() const { return stepFrames_; }
  [[nodiscard]] bool isTooShort() const { return steps_ < kStepsPerBlock; }

 private:
  static constexpr std::size_t kStepsPerBlock = 4;
  struct Channel;
  void closeStep(double energy);

  std::vector<Channel> channels_;
  std::size_t rows_;
  std::size_t stepFrames_;
  std::function<void(Decibels)> onStep_;
  std::size_t filled_ = 0;
  std::size_t steps_ = 0;
  std::array<double, kStepsPerBlock> lastSteps_{};
  LoudnessHistogram histogram_;
};

}  // namespace bandpress
