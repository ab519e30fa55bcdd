#pragma once

// Proves cheaply that the crests between samples stay below a level, so that they need not be computed.
//
// No filter gives more than its input's peak times the sum of its taps' magnitudes, but for an interpolator that allows
// 14 dB too much. So, much as in Everett's formula, it is taken apart into little more than two taps at its centre, and
// a filter that works on the second differences of the signal, which are small in real audio. That one is taken apart
// in the same way.

#include <array>
#include <vector>

#include "bandpress/core/buffer.h"
#include "bandpress/dsp/fir.h"

namespace bandpress {

class CrestBound {
 public:
  static constexpr std::size_t kDepth = 2;  ///< how often second differences are taken, at most
  static constexpr std::size_t kLead = kDepth * kVectorFrames;
  static constexpr std::size_t kWorkRows = 2;

  /// The filters have one length. Each set of `rows` of them gives the phases for one call of raiseToCrests().
  CrestBound(const std::vector<Taps>& filters, std::size_t rows);

  /// True only if every crest of a hop is below `level`. `window` is kLead frames of any audio, then what FirSet gets
  /// for that hop. The rows of `work` are as long.
  [[nodiscard]] bool staysBelow(float level, ConstRow window, Block work) const;

 private:
  /// The most that the differences of one depth add to a crest, for each unit of their peak.
  struct Weight {
    double whole = 0.0;
    // If the next depth accounts for the rest:
    double centre = 0.0;
    double outer = 0.0;
  };
  using Weights = std::array<Weight, kDepth + 1>;
  static Weights weightsOf(Taps taps, std::size_t centre);

  std::size_t order_;
  Weights weights_{};
};

}  // namespace bandpress
