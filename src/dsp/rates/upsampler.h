// Raises the rate of rows by a power of two.
#pragma once

#include <functional>
#include <vector>

#include "bandpress/dsp/convolver.h"

namespace bandpress {

/// Doubles the rate again and again with half-band filters. Every sample that comes in also goes out unchanged.
class Upsampler {
 public:
  enum class Kind {
    Audio,  ///< true to -120 dB up to kPassband of the low rate
    Lines,  ///< joins the samples with straight lines, and so never overshoots
  };
  static constexpr double kPassband = 0.42;

  /// `latency`, like the pace, is in frames at the high rate. It is a multiple of `step`, and at least leastLatency().
  Upsampler(Kind kind, std::size_t rows, std::size_t step, std::size_t latency, const Pace& pace);

  static std::size_t leastLatency(Kind kind, std::size_t step);
  /// Room between the stages, which upsamplers may share.
  static Scratch workspace(const Pace& pace);

  /// `in` holds whole vectors. `out` gives the place for the result of each of its rows.
  void process(const Turn& turn, ConstBlock in, Block workspace, const std::function<Row(std::size_t)>& out);

 private:
  struct Doubling {
    std::vector<float> taps;  ///< one side of the filter, from the middle outward
    std::size_t margin = 0;   ///< input samples at each end that it doubles for the sake of later stages
  };

  static std::vector<Doubling> doublingsFor(Kind kind, std::size_t step);
  static std::size_t reachOf(const std::vector<Doubling>& doublings);

  std::vector<Doubling> doublings_;
  History history_;
};

}  // namespace bandpress
