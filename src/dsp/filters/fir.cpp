#include "bandpress/dsp/fir.h"

#include <fmt/format.h>
#include <numbers>

#include "bandpress/core/error.h"
#include "bandpress/core/limits.h"
#include "dsp/filters/kaiser.h"

namespace bandpress {

using std::numbers::pi;

namespace {

/// By its power series. std::cyl_bessel_i calls lgamma, which writes a global, so threads cannot share it.
double besselI0(double x) {
  double sum = 1.0;
  double term = 1.0;
  for (int k = 1; term > 1e-17 * sum; ++k) {
    term *= (x / (2.0 * k)) * (x / (2.0 * k));
    sum += term;
  }
  return sum;
}

/// Before it is scaled. `place` runs from -1 to 1.
double kaiserAt(double place, double beta) {
  const double inside = 1.0 - place * place;
  return inside < 0.0 ? 0.0 : besselI0(beta * std::sqrt(inside));
}

}  // namespace

Taps kaiserWindow(std::size_t order, double beta) {
  const double half = static_cast<double>(order) / 2.0;
  const double centre = besselI0(beta);
  Taps window(order + 1);
  for (std::size_t n = 0; n <= order / 2; ++n)
    window[n] = window[order - n] = kaiserAt((static_cast<double>(n) - half) / half, beta) / centre;
  return window;
}

KaiserDesign::KaiserDesign(std::size_t order, Decibels stopband)
    : half_{static_cast<double>(order) / 2.0},
      beta_{kaiserBeta(stopband)},
      centre_{besselI0(beta_)},
      window_{kaiserWindow(order, beta_)} {}

double KaiserDesign::windowAt(double time) const { return kaiserAt(time / half_, beta_) / centre_; }

std::size_t KaiserDesign::orderFor(Decibels stopband, Hertz transition, Hertz rate) {
  return checkedFirOrder((stopband.value - 7.95) / 14.36 * (rate / transition)) + 2;
}

Taps KaiserDesign::impulse() const {
  Taps taps(window_.size());
  taps[taps.size() / 2] = 1.0;
  return taps;
}

Taps KaiserDesign::lowpass(double cutoff, double advance) const {
  Taps taps(window_.size());
  for (std::size_t n = 0; n < taps.size(); ++n) {
    if (advance == 0.0 && 2 * n > taps.size()) {
      taps[n] = taps[taps.size() - 1 - n];
      continue;
    }
    const double time = static_cast<double>(n) - half_ + advance;
    const double sinc = time == 0.0 ? 2.0 * cutoff : std::sin(2.0 * pi * cutoff * time) / (pi * time);
    taps[n] = sinc * (advance == 0.0 ? window_[n] : windowAt(time));
  }
  return taps;
}

Taps KaiserDesign::hilbert() const {
  Taps taps(window_.size());
  for (std::size_t n = 0; n < taps.size(); ++n)
    if ((n + taps.size() / 2) % 2 == 1) taps[n] = window_[n] * 2.0 / (pi * (static_cast<double>(n) - half_));
  return taps;
}

std::size_t checkedFirOrder(double order) {
  if (order > static_cast<double>(kMaxFirOrder))
    throw SettingsError{fmt::format(
        "filterbank: at this rate the filters would need {:.0f} taps, and the limit is {}; widen transition_hz, or "
        "raise the lowest of frequencies_hz",
        order, kMaxFirOrder)};
  return 2 * static_cast<std::size_t>(std::ceil(order / 2.0));
}

}  // namespace bandpress
