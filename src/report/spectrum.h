#pragma once

// The long-term spectrum of a recording, as a page draws it.

#include <vector>

#include "bandpress/core/stream.h"
#include "bandpress/dsp/fft.h"
#include "bandpress/report/page.h"

namespace bandpress {

/// Adds up the power spectra of half-overlapping windows whose squares sum to one, so every sample counts alike.
class SpectrumRecorder final : public Sink {
 public:
  explicit SpectrumRecorder(const Format& format);
  void write(ConstBlock block) override;

  /// Ends the recording. Gives the RMS level in the third of an octave around each twelfth, from 20 Hz up.
  Json finish();

 private:
  void addWindow();
  [[nodiscard]] double powerBetween(Hertz low, Hertz high) const;

  Format format_;
  Fft fft_;
  std::vector<float> window_;
  Buffer recent_;
  Buffer pairs_;
  std::size_t filled_;
  FrameCount frames_ = 0;
  std::vector<double> powers_;
};

}  // namespace bandpress
