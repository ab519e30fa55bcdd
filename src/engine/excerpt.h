#pragma once

// What it takes to render a stretch of a recording, or a loop, so that it sounds as it does in the middle of a run.

#include "bandpress/engine/run.h"

namespace bandpress {

/// The frames before and after a stretch on which its output depends, to well within -60 dB.
struct Margins {
  FrameCount before = 0;
  FrameCount after = 0;
  bool remembers = false;  ///< a gate with hysteresis depends on all that came before
};

Margins marginsOf(const Plan& plan);

/// That stretch of a recording, as far as the recording goes. With a `period`, its first frames repeat at that period
/// in both directions, and silence fills a period that it does not.
Recording stretchOf(const Recording& recording, Stretch stretch, std::optional<FrameCount> period = {});

FrameCount lengthOf(const Recording& recording);

/// Passes on one stretch of what is written to it.
class Cutter final : public Sink {
 public:
  Cutter(Sink& sink, Stretch kept) : sink_{sink}, kept_{kept} {}
  void write(ConstBlock block) override;

  /// Of what it passed on.
  [[nodiscard]] FrameCount frames() const { return std::clamp<FrameCount>(position_ - kept_.first, 0, kept_.frames); }
  [[nodiscard]] Decibels peak() const { return toDecibels(peak_); }

 private:
  Sink& sink_;
  Stretch kept_;
  FrameCount position_ = 0;
  float peak_ = 0.0F;
};

/// Fades the end of one round of a loop into the end of the round before, from which its start goes on.
class LoopSeam final : public Sink {
 public:
  LoopSeam(Sink& sink, const Format& format, Stretch round);

  void write(ConstBlock block) override;

 private:
  Sink& sink_;
  Stretch before_, end_;
  Buffer seam_;
  FrameCount position_ = 0;
};

}  // namespace bandpress
