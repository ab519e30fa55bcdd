#pragma once

// The filter of `input.highpass_hz`, which removes offset and rumble.

#include <vector>

#include "bandpress/dsp/delay.h"

#include "dsp/filters/block_cascade.h"
#include "engine/render.h"

namespace bandpress {

/// A four-pole Butterworth high-pass. It starts as if the recording's opening, mirrored, had come before it, so an
/// offset or rumble that is there from the first frame makes no thump. It must be the first stage.
class InputHighpass final : public Stage {
 public:
  /// Throws SettingsError for a cutoff that is not below half the rate.
  InputHighpass(Hertz cutoff, const Format& format);

  [[nodiscard]] std::size_t latency() const override { return opening_.block().frames(); }
  void process(const Parcel& parcel) override;

 private:
  void settle(Row opening, PreciseCascade::State& state) const;

  Turnstile turnstile_;
  /// At 1 Hz and 768 kHz a float state would stop moving while some offset is left.
  PreciseCascade filter_;
  std::vector<PreciseCascade::State> channels_;
  Buffer opening_;
  std::size_t heard_ = 0;  ///< frames of the opening
  bool settled_ = false;
  Delay delay_;
};

/// How much audio on either side decides a frame of the output, to within -100 dB.
Seconds highpassContext(Hertz cutoff);

}  // namespace bandpress
