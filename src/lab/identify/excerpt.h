#pragma once

#include <vector>

#include "bandpress/engine/settings.h"

#include "lab/identify/pair.h"

namespace bandpress {

/// A stretch of a pair, against which compressors are tried. Within a block of a few frames a gain hardly moves, so
/// one residual for each block and channel stands for those of its samples.
class Excerpt {
 public:
  /// The stretch of this length with the most power, or the whole pair.
  Excerpt(const AlignedPair& pair, Seconds length);

  struct Trial {
    std::vector<double> residuals;  ///< their squares add up to the error's share of the wet power
    Decibels makeup;                ///< the best one, with which the residuals are taken
  };

  /// Runs the control paths of all candidates side by side.
  [[nodiscard]] std::vector<Trial> tryOut(const std::vector<Dynamics>& candidates, LinkMode link) const;

  [[nodiscard]] std::size_t residualCount() const { return targets_.size(); }
  /// The RMS level of the dry audio.
  [[nodiscard]] Decibels level() const { return level_; }

 private:
  [[nodiscard]] Trial trialOf(std::vector<double> prediction) const;

  Hertz rate_;
  Buffer dry_;
  /// For each block and channel: the dry samples' squares, scaled so that their product with the gains is a prediction.
  std::vector<float> weights_;
  std::vector<double> targets_;
  Decibels level_;
};

}  // namespace bandpress
