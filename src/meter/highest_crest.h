#pragma once

#include <utility>

#include "bandpress/meter/true_peak.h"

#include "core/gatherer.h"

namespace bandpress {

/// The highest true peak of audio that comes in blocks of any length.
class HighestCrest : Pinned {
 public:
  explicit HighestCrest(std::size_t channels)
      : channels_{channels},
        hop_{FirSet::goodHop(TruePeakDetector::kOrder)},
        detector_{channels, hop_, {hop_, 1}},
        hops_{channels, hop_, [this](Block hop) { measure(hop); }},
        peaks_{1, hop_} {}

  void write(ConstBlock block) { hops_.write(block); }

  /// What is written after this is another signal.
  float finish() {
    const std::size_t missing = roundUp(hops_.filled() + TruePeakDetector::kOrder, hop_) - hops_.filled();
    write(Buffer{channels_, missing}.block());
    return std::exchange(peak_, 0.0F);
  }

 private:
  void measure(ConstBlock hop) {
    detector_.measure({relay_, turns_++, 0}, hop, peaks_[0], peak_);
    peak_ = std::max(peak_, peakOf(peaks_[0]));
  }

  std::size_t channels_;
  std::size_t hop_;
  TruePeakDetector detector_;
  Gatherer hops_;
  Buffer peaks_;
  Relay relay_;
  std::int64_t turns_ = 0;
  float peak_ = 0.0F;
};

}  // namespace bandpress
