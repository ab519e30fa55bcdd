#pragma once

// Stages without latency that serve anywhere in a pass.

#include "engine/render.h"

namespace bandpress {

class Gain final : public Stage {
 public:
  explicit Gain(Decibels gain, ParcelPart part = &Parcel::audio)
      : factor_{static_cast<float>(toLinear(gain))}, part_{part} {}
  void process(const Parcel& parcel) override;

 private:
  float factor_;
  ParcelPart part_;
};

/// Cuts off the samples of the audio that are larger than this.
class Clipper final : public Stage {
 public:
  explicit Clipper(float largest) : largest_{largest} {}
  void process(const Parcel& parcel) override;

 private:
  float largest_;
};

/// Shows what passes to a sink.
class Tap final : public Stage {
 public:
  explicit Tap(Sink& sink, ParcelPart part = &Parcel::audio) : sink_{sink}, part_{part} {}
  void process(const Parcel& parcel) override;

 private:
  Turnstile turnstile_;
  Sink& sink_;
  ParcelPart part_;
};

}  // namespace bandpress
