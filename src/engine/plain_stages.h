#pragma once

// Stages without latency that serve anywhere in a pass.

#include "bandpress/dsp/rows.h"

#include "engine/render.h"

namespace bandpress {

class Gain final : public Stage {
 public:
  explicit Gain(Decibels gain, ParcelPart part = &Parcel::audio)
      : factor_{static_cast<float>(toLinear(gain))}, part_{part} {}
  void process(const Parcel& parcel) override {
    const Block block = parcel.*part_;
    for (std::size_t row = 0; row < block.rows(); ++row) scaleRow(block[row], factor_, 0.0F, block[row]);
  }

 private:
  float factor_;
  ParcelPart part_;
};

/// Cuts off the samples of the audio that are larger than this.
class Clipper final : public Stage {
 public:
  explicit Clipper(float largest) : largest_{largest} {}
  void process(const Parcel& parcel) override {
    for (std::size_t row = 0; row < parcel.audio.rows(); ++row) clampRow(parcel.audio[row], largest_);
  }

 private:
  float largest_;
};

/// Shows what passes to a sink.
class Tap final : public Stage {
 public:
  explicit Tap(Sink& sink, ParcelPart part = &Parcel::audio) : sink_{sink}, part_{part} {}
  void process(const Parcel& parcel) override {
    turnstile_.pass(parcel.turn, [&] {
      if (parcel.live.count > 0) sink_.write((parcel.*part_).frames(parcel.live.first, parcel.live.count));
    });
  }

 private:
  Turnstile turnstile_;
  Sink& sink_;
  ParcelPart part_;
};

}  // namespace bandpress
