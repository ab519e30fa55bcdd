#pragma once

#include <vector>

#include "bandpress/core/units.h"
#include "bandpress/dsp/fft.h"

namespace bandpress {

/// Complex bands about 2 ERB apart, each sampled at about its own width, of a signal that repeats. Their squared shapes
/// add up to 1, so join() undoes split(). Threads may share one.
///
/// Spectra and bands are rows of (real, imaginary) pairs, and begin a row of a Buffer. The bands lie one after another.
class ErbFrame {
 public:
  struct Band {
    Hertz centre;
    Hertz rate;
    std::size_t first;  ///< its first pair among those of all bands
    std::size_t pairs;
  };

  /// For the bins below half the rate of a real transform of this size.
  ErbFrame(std::size_t size, Hertz rate);

  [[nodiscard]] const std::vector<Band>& bands() const { return bands_; }
  [[nodiscard]] std::size_t pairs() const { return bands_.back().first + bands_.back().pairs; }
  /// The floats of a spectrum with the padding that follows it, which may hold any finite values.
  [[nodiscard]] std::size_t spectrumFloats() const { return spectrumFloats_; }

  /// `work` is as long as the spectrum.
  void split(ConstRow spectrum, Row work, Row bands) const;
  void join(Row bands, Row work, Row spectrum) const;

 private:
  struct Filter {
    std::size_t firstBin;
    Fft fft;
    Buffer shapes;  ///< for splitting and for joining
  };

  std::vector<Band> bands_;
  std::vector<Filter> filters_;
  std::size_t spectrumFloats_;
};

}  // namespace bandpress
