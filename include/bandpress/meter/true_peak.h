#pragma once

#include <memory>
#include <vector>

#include "bandpress/dsp/convolver.h"

namespace bandpress {

class CrestScreen;

/// The largest magnitude that any channel reaches around each sample, between the samples too.
///
/// Converters and meters differ in what they keep of the top twentieth of the spectrum. This takes the higher of
/// two reconstructions: one that keeps all of it, and one that rolls off like a good resampler.
class TruePeakDetector {
 public:
  static constexpr std::size_t kOrder = 2048;
  static constexpr std::size_t kLatency = kOrder / 2;

  /// The pace's blocks are a multiple of `hop`.
  TruePeakDetector(std::size_t channels, std::size_t hop, const Pace& pace);
  void measure(const Turn& turn, ConstBlock audio, Row peaks);
  /// Much faster for quiet audio: where no peak can reach `floor`, it may give less than the peak.
  void measure(const Turn& turn, ConstBlock audio, Row peaks, float floor);

 private:
  std::size_t hop_;
  FirSet filters_;
  History history_;
  Scratch phases_;
  Scratch differences_;
  std::shared_ptr<CrestScreen> screen_;
  std::vector<FirSet::Workspace> workspaces_;
};

}  // namespace bandpress
