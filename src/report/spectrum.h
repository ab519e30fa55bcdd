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
  void addSquares();
  [[nodiscard]] double powerBetween(Hertz low, Hertz high) const;

  Format format_;
  Fft fft_;
  Buffer window_;  ///< each value twice
  Buffer recent_;  ///< a row for each two channels, which are interleaved
  Buffer pairs_;   ///< a transform's input and output, and the squares of a few outputs
  std::size_t squared_ = 0;
  std::size_t filled_;
  FrameCount frames_ = 0;
  std::vector<double> powers_;
};

}  // namespace bandpress
