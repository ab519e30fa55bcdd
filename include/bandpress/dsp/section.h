#pragma once

#include <complex>

#include "bandpress/core/units.h"

namespace bandpress {

/// A second-order filter as a trapezoidal state-variable section. It is written in increments, which keeps its
/// accuracy in single precision at very low frequencies. With v = x - low:
///
///     y     = outV v + outBand band + outLow low
///     band += bandBand band + bandV v
///     low  += lowBand band + lowV v
///
/// The default passes its input on.
struct Section {
  double bandBand = 0.0;
  double bandV = 0.0;
  double lowBand = 0.0;
  double lowV = 0.0;
  double outV = 1.0;
  double outBand = 0.0;
  double outLow = 1.0;

  /// The analogue filter (high s^2 + band s + low) / (s^2 + damping s + 1), with s = j at the cutoff.
  struct Prototype {
    double high;
    double band;
    double low;
    double damping;
  };

  static Section from(Prototype prototype, Hertz cutoff, Hertz rate);
  static Section butterworthLowpass(Hertz cutoff, Hertz rate);
  static Section butterworthHighpass(Hertz cutoff, Hertz rate);
  /// y += step (x - y)
  static Section onePole(double step);

  [[nodiscard]] std::complex<double> response(Hertz frequency, Hertz rate) const;
};

}  // namespace bandpress
