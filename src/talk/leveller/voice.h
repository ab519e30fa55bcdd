#pragma once

// What the leveller hears of a link group: how loud and how periodic each short step is.

#include <vector>

#include "bandpress/core/stream.h"

#include "dsp/filters/filtered_energy.h"

namespace bandpress {

struct VoiceReading {
  double power = 0.0;        ///< K-weighted, summed over the channels
  double periodicity = 0.0;  ///< the best correlation at a lag that is a voice's period: about 0.3 for noise
};

class VoiceMeter {
 public:
  static constexpr Seconds kStep = milliseconds(40.0);

  VoiceMeter(std::vector<std::size_t> channels, Hertz rate);

  /// `step` has a row for each channel of the recording, and is kStep long.
  VoiceReading read(ConstBlock step);

 private:
  double periodicityOf(ConstBlock step);

  std::vector<std::size_t> channels_;
  std::vector<FilteredEnergy> energies_;
  std::size_t box_;  ///< frames that are summed into one for the periodicity
  std::size_t shortestLag_, longestLag_;
  std::vector<float> boxes_;
  std::vector<double> slopes_, energyBefore_;
};

}  // namespace bandpress
