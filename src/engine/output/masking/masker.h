#pragma once

#include <deque>

#include "bandpress/dsp/convolver.h"

#include "core/stage.h"
#include "engine/output/masking/error_finder.h"

namespace bandpress {

/// Adds to the audio the error that takes its peaks down to a level, in overlapping windows of about 0.7 s:
///
///     window   | taper |    | fade |                    | fade |    | taper |
///     hop                   |<------------------------->|
///
/// Two windows that both hold the level still hold it where one fades into the other.
class Masker final : public Stage {
 public:
  /// The only pace at which it works, with as many of these workers as modest memory allows. Throws Error for audio
  /// that would pass kMaxWorkingBytes.
  static Pace paceFor(const Format& format, std::size_t workers);

  Masker(Decibels level, const Format& format, const Pace& pace);

  [[nodiscard]] std::size_t latency() const override { return margin_ + fade_ / 2; }
  void process(const Parcel& parcel) override;

 private:
  bool findError(const Turn& turn, ConstBlock window, Block error);
  void drawGate(ConstRow peaks, ConstRow needs, Row gate) const;

  float level_;
  std::size_t size_, margin_, fade_;
  MaskingTransforms transforms_;
  History history_;
  Buffer taper_, fadeIn_, fadeOut_;
  Scratch errors_, gates_;
  std::deque<ErrorFinder> finders_;  ///< for each worker
  Turnstile joining_;
  Buffer tail_;  ///< the last window's error, where it fades out
  bool hasTail_ = false;
};

}  // namespace bandpress
