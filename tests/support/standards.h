#pragma once

// Signals and judges that come from the loudness standards.

#include "support/signals.h"

namespace bandpress::test {

/// libebur128's integrated loudness in LUFS, with its own filter, gating and channel weights.
double libebur128Loudness(const Channels& audio, Hertz rate);

struct TruePeakCase {
  int number;
  std::vector<float> samples;
  Decibels truePeak;  ///< a meter may read 0.2 dB more, or 0.4 dB less
};

/// Cases 15 to 23 of EBU Tech 3341, at 48 kHz.
std::vector<TruePeakCase> ebuTruePeakCases();

/// Bursts that roll off just below half the rate, as recordings do. Without that, their true peak depends on samples
/// any distance away, and no two meters agree.
Channels recordedBursts(std::size_t channels, std::size_t frames, Hertz rate);

}  // namespace bandpress::test
