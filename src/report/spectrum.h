#pragma once

// The long-term spectrum of a recording, as a page draws it.

#include <vector>

#include "bandpress/core/stream.h"
#include "bandpress/dsp/product_fft.h"
#include "bandpress/report/page.h"

#include "core/gatherer.h"

namespace bandpress {

/// Adds up the power spectra of half-overlapping windows whose squares sum to one, so every sample counts alike.
class SpectrumRecorder final : public Sink {
 public:
  explicit SpectrumRecorder(const Format& format);
  void write(ConstBlock block) override;

  /// Ends the recording. Gives the RMS level in the third of an octave around each twelfth, from 20 Hz up.
  Json finish();

 private:
  void addWindow(ConstBlock newer);
  void addSquares();
  [[nodiscard]] double powerBetween(Hertz low, Hertz high) const;

  Format format_;
  ProductFft fft_;
  Buffer window_;
  Gatherer halves_;  ///< of a window
  Buffer older_;     ///< the half before
  Buffer pair_, workspace_;
  Buffer squares_;  ///< of the last few transforms
  std::size_t squared_ = 0;
  FrameCount frames_ = 0;
  std::vector<double> powers_;
};

}  // namespace bandpress
