#include "filterbank/magnitudes.h"

#include <algorithm>
#include <numbers>

#include "dsp/filters/kaiser.h"
#include "filterbank/crossover.h"

namespace bandpress {

namespace {

/// Kaiser's window is close to a Gaussian, so an edge is close to an error function. This is its standard deviation.
Hertz edgeDeviation(const FilterbankSettings& settings) {
  const double beta = kaiserBeta(settings.stopband);
  return settings.transition * (2.0 * 2.285 * std::sqrt(beta) / (settings.stopband.value - 7.95));
}

}  // namespace

Buffer bandMagnitudes(const FilterbankSettings& settings, Hertz rate, std::size_t bins) {
  const std::vector<Hertz> edges = bandEdges(settings, rate);
  const bool crosses = settings.type == FilterbankType::Crossover && !edges.empty();
  const auto tree = crosses ? crossoverTree(edges, settings.order, rate) : std::vector<std::vector<Branch>>{};
  const Hertz spread = edgeDeviation(settings) * std::numbers::sqrt2;
  Buffer magnitudes{edges.size() + 1, bins};
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const Hertz frequency = rate * (0.5 * static_cast<double>(bin) / static_cast<double>(bins));
    if (crosses) {
      // A section's response is a quotient, of zeros at 0 Hz.
      const auto column = magnitudesAt(tree, edges.size() + 1, settings.order, std::max(frequency, Hertz{1e-3}), rate);
      for (std::size_t band = 0; band < column.size(); ++band) magnitudes[band][bin] = static_cast<float>(column[band]);
      continue;
    }
    double below = 0.0;
    for (std::size_t band = 0; band <= edges.size(); ++band) {
      const double lowpass = band < edges.size() ? 0.5 * std::erfc((frequency - edges[band]) / spread) : 1.0;
      magnitudes[band][bin] = static_cast<float>(lowpass - below);
      below = lowpass;
    }
  }
  return magnitudes;
}

}  // namespace bandpress
