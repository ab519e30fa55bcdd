#include "bandpress/dsp/section.h"

#include <numbers>

namespace bandpress {

Section Section::from(Prototype prototype, Hertz cutoff, Hertz rate) {
  const double g = std::tan(std::numbers::pi * (cutoff / rate));
  const double a1 = 1.0 / (1.0 + g * (g + prototype.damping));
  const double a2 = g * a1;
  const double a3 = g * a2;
  // The high-pass output is the input less the damped band-pass and the low-pass.
  const double band = prototype.band - prototype.high * prototype.damping;
  const double low = prototype.low - prototype.high;
  return {.bandBand = 2.0 * a1 - 2.0,
          .bandV = 2.0 * a2,
          .lowBand = 2.0 * a2,
          .lowV = 2.0 * a3,
          .outV = prototype.high + band * a2 + low * a3,
          .outBand = band * a1 + low * a2,
          .outLow = prototype.low};
}

Section Section::butterworthLowpass(Hertz cutoff, Hertz rate) {
  return from({0.0, 0.0, 1.0, std::numbers::sqrt2}, cutoff, rate);
}

Section Section::butterworthHighpass(Hertz cutoff, Hertz rate) {
  return from({1.0, 0.0, 0.0, std::numbers::sqrt2}, cutoff, rate);
}

Section Section::onePole(double step) { return {.lowV = step, .outV = step}; }

std::complex<double> Section::response(Hertz frequency, Hertz rate) const {
  // For v = 1, and with all three signals multiplied by their common denominator.
  const std::complex<double> increment = std::polar(1.0, 2.0 * std::numbers::pi * (frequency / rate)) - 1.0;
  const std::complex<double> v = increment * (increment - bandBand);
  const std::complex<double> band = increment * bandV;
  const std::complex<double> low = lowBand * bandV + lowV * (increment - bandBand);
  return (outV * v + outBand * band + outLow * low) / (v + low);
}

}  // namespace bandpress
