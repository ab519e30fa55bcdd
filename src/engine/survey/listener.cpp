#include "engine/survey/listener.h"

#include <algorithm>
#include <numbers>

#include "dynamics/timing.h"
#include "filterbank/magnitudes.h"

namespace bandpress {

namespace {

constexpr Seconds kWindow = milliseconds(100.0);
constexpr float kLeastWeight = 1e-12F;
constexpr DetectorSettings kMeanSquare{.type = DetectorType::Rms};

/// The square of what a detector reads of a tone, over the tone's mean square.
double readingOf(DetectorType type) {
  if (type == DetectorType::Rms) return 1.0;
  return type == DetectorType::Average ? 8.0 / (std::numbers::pi * std::numbers::pi) : 2.0;
}

}  // namespace

std::size_t surveyWindow(Hertz rate) {
  // The nearest power of two, or one and a half times one.
  const double wanted = kWindow.value * rate.value;
  for (std::size_t size = 128;; size *= 2) {
    if (wanted < 1.22 * static_cast<double>(size)) return size;
    if (wanted < 1.73 * static_cast<double>(size)) return size * 3 / 2;
  }
}

Hertz widthOf(const Listener& listener, Hertz rate) {
  double sum = 0.0;
  double squares = 0.0;
  for (const double weight : listener.bins->weights[0]) {
    sum += weight;
    squares += weight * weight;
  }
  return rate * (squares > 0.0 ? sum * sum / squares : 1.0) / static_cast<double>(surveyWindow(rate));
}

Listeners::Listeners(const FilterbankSettings& settings, Hertz rate, Hertz lowest)
    : rate_{rate}, lowest_{lowest}, magnitudes_{bandMagnitudes(settings, rate, surveyWindow(rate) / 2)} {}

Listener Listeners::toBand(std::size_t band, const Heard& heard) { return {heard, weights(band, band, kMeanSquare)}; }

Listener Listeners::toAll(const Heard& heard) { return {heard, weights(0, bands() - 1, kMeanSquare)}; }

Listener Listeners::toDetector(std::size_t band, const Dynamics& dynamics, const Heard& heard) {
  const std::size_t reach =
      dynamics.key == KeySource::SidechainWideband ? bands() : static_cast<std::size_t>(dynamics.detector.neighbours);
  return {heard, weights(band - std::min(band, reach), std::min(band + reach, bands() - 1), dynamics.detector)};
}

std::shared_ptr<const BinWeights> Listeners::weights(std::size_t first, std::size_t last,
                                                     const DetectorSettings& detector) {
  std::shared_ptr<const BinWeights>& made = made_[{first, last, detector.type, detector.highpass, detector.lowpass}];
  if (made) return made;
  const std::vector<Section> filters = keyFiltersOf(detector, rate_);
  std::vector<float> all(magnitudes_.block().frames());
  for (std::size_t band = first; band <= last; ++band)
    std::ranges::transform(all, magnitudes_[band], all.begin(), std::plus{});
  for (std::size_t bin = 0; bin < all.size(); ++bin) {
    const Hertz frequency = rate_ * (0.5 * static_cast<double>(bin) / static_cast<double>(all.size()));
    double weight = frequency < lowest_ ? 0.0 : readingOf(detector.type) * all[bin] * all[bin];
    for (const Section& filter : filters) weight *= std::norm(filter.response(std::max(frequency, Hertz{1e-3}), rate_));
    all[bin] = static_cast<float>(weight);
  }
  const auto counts = [](float weight) { return weight > kLeastWeight; };
  const auto begin = static_cast<std::size_t>(std::ranges::find_if(all, counts) - all.begin());
  const auto end = static_cast<std::size_t>(all.rend() - std::find_if(all.rbegin(), all.rend(), counts));
  const std::size_t from = std::min(begin, end) / kVectorFrames * kVectorFrames;
  BinWeights kept{from, {1, roundUp(std::max(end, from + 1), kVectorFrames) - from}};
  std::copy_n(&all[from], kept.weights[0].size(), kept.weights[0].begin());
  return made = std::make_shared<const BinWeights>(std::move(kept));
}

}  // namespace bandpress
