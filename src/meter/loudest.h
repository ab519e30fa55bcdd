#pragma once

// The loudest 0.4 s and the loudest 3 s of a recording.

#include <vector>

#include "bandpress/core/stream.h"

#include "dsp/filters/filtered_energy.h"
#include "dsp/stepper.h"

namespace bandpress {

/// Moves both windows in steps of 10 ms. The 100 ms of LoudnessMeter would miss a burst of 0.4 s by up to 0.6 LU, and
/// EBU Tech 3341 allows 0.1. Silence surrounds the recording.
class LoudestMeter final : public Sink {
 public:
  struct Loudest {
    Decibels momentary = kSilence;
    Decibels shortTerm = kSilence;
  };

  explicit LoudestMeter(const Format& format);
  void write(ConstBlock block) override;
  /// Ends the recording.
  [[nodiscard]] Loudest finish();

 private:
  void take(ConstBlock step);

  Stepper stepper_;
  std::vector<double> weights_;
  std::vector<FilteredEnergy> energies_;
  std::size_t momentarySteps_;
  std::vector<double> powers_;  ///< of the steps of the last 3 s
  double momentary_ = 0.0;
  double shortTerm_ = 0.0;
};

}  // namespace bandpress
