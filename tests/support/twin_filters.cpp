#include <algorithm>
#include <bit>
#include <numbers>

#include "support/twin.h"

namespace bandpress::twin {

using std::numbers::pi;
using test::signalOf;
using test::Spectrum;
using test::spectrumOf;

namespace {

/// Filters without delay. The response is a function of the frequency as a fraction of the rate, -1/2 to 1/2.
template <class Response>
Signal shaped(const Signal& x, const Response& response) {
  Spectrum spectrum = spectrumOf(x, std::bit_ceil(x.size()));
  const auto size = static_cast<double>(spectrum.size());
  for (std::size_t k = 0; k < spectrum.size(); ++k)
    spectrum[k] *= response(std::remainder(static_cast<double>(k) / size, 1.0));
  Signal y = signalOf(spectrum);
  y.resize(x.size());
  return y;
}

Signals erbBands(const Signal& x, const FilterbankSettings& settings, Hertz rate) {
  const auto z = [](double f) { return std::log(0.00437 * f + 1.0) / 0.11; };
  const double attenuation = settings.stopband.value;
  const double beta = 0.1102 * (attenuation - 8.7);
  const double half = std::ceil((attenuation - 7.95) / 14.36 * (rate / settings.transition) / 2.0) + 1.0;
  Signal window;
  for (int n = 0; n <= half; ++n)
    window.push_back(std::cyl_bessel_i(0.0, beta * std::sqrt(1.0 - std::norm(n / half))) /
                     std::cyl_bessel_i(0.0, beta));
  const std::size_t size = std::bit_ceil(x.size());
  const Spectrum input = spectrumOf(x, size);
  Signals bands;
  Signal rest = x;
  for (int step = 0; z(settings.low.value) + step <= z(settings.high.value); ++step) {
    const double edge = std::round(std::expm1(0.11 * (z(settings.low.value) + step)) / 0.00437);
    if (2.0 * edge + settings.transition.value >= rate.value) break;
    Signal taps(size);
    taps[0] = 2.0 * edge / rate.value;
    for (std::size_t n = 1; n < window.size(); ++n) {
      const double angle = pi * static_cast<double>(n);
      taps[n] = taps[size - n] = window[n] * std::sin(taps[0] * angle) / angle;
    }
    Spectrum product = spectrumOf(taps, size);
    std::ranges::transform(product, input, product.begin(), std::multiplies{});
    const Signal below = signalOf(product);
    bands.push_back(rest);
    for (std::size_t n = 0; n < x.size(); ++n) {
      rest[n] = x[n] - below[n];
      bands.back()[n] -= rest[n];
    }
  }
  bands.push_back(rest);
  return bands;
}

Signal linkwitzRiley(const Signal& x, bool high, Hertz edge, const FilterbankSettings& settings, Hertz rate) {
  if (settings.phase == Phase::Linear) {
    return shaped(x, [&](double f) {
      const double low = 1.0 / (1.0 + std::pow(std::tan(pi * f) / std::tan(pi * (edge / rate)), settings.order));
      return high ? 1.0 - low : low;
    });
  }
  const int half = settings.order / 2;
  Signal y = butterworth(butterworth(x, half, high, edge, rate), half, high, edge, rate);
  if (high && half % 2 == 1) std::ranges::transform(y, y.begin(), std::negate{});
  return y;
}

/// Walks down the tree to one band.
Signal crossoverBand(Signal x, std::size_t band, const std::vector<Hertz>& edges, const FilterbankSettings& settings,
                     Hertz rate) {
  for (std::size_t first = 0, last = edges.size(); first < last;) {
    const std::size_t middle = first + (last - first) / 2;
    const bool high = band > middle;
    x = linkwitzRiley(x, high, edges[middle], settings, rate);
    for (std::size_t other = high ? first : middle + 1; other < (high ? middle : last); ++other)
      std::ranges::transform(linkwitzRiley(x, false, edges[other], settings, rate),
                             linkwitzRiley(x, true, edges[other], settings, rate), x.begin(), std::plus{});
    if (high)
      first = middle + 1;
    else
      last = middle;
  }
  return x;
}

}  // namespace

Signal butterworth(const Signal& x, int order, bool highpass, Hertz cutoff, Hertz rate) {
  const double g = std::tan(pi * (cutoff / rate));
  Spectrum y(x.begin(), x.end());
  for (int k = 0; k < order; ++k) {
    const std::complex<double> pole = std::polar(g, pi * (0.5 + (k + 0.5) / order));
    const std::complex<double> scale = 1.0 / (1.0 - pole);
    std::complex<double> lastIn;
    std::complex<double> lastOut;
    for (auto& sample : y) {
      lastOut = ((highpass ? sample - lastIn : g * (sample + lastIn)) + (1.0 + pole) * lastOut) * scale;
      lastIn = sample;
      sample = lastOut;
    }
  }
  Signal real(x.size());
  std::ranges::transform(y, real.begin(), [](auto sample) { return sample.real(); });
  return real;
}

Signal quadrature(const Signal& x) {
  return shaped(x, [](double f) { return std::complex{0.0, f > 0.0 ? -1.0 : 1.0}; });
}

Signals split(const Signal& x, const FilterbankSettings& settings, Hertz rate) {
  if (settings.type == FilterbankType::None) return {x};
  if (settings.type == FilterbankType::Erb) return erbBands(x, settings, rate);
  std::vector<Hertz> edges = settings.frequencies;
  std::erase_if(edges, [&](Hertz edge) { return edge >= rate * 0.495; });
  Signals bands;
  for (std::size_t band = 0; band <= edges.size(); ++band)
    bands.push_back(crossoverBand(x, band, edges, settings, rate));
  return bands;
}

}  // namespace bandpress::twin
