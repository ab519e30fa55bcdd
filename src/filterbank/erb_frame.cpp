#include "filterbank/erb_frame.h"

#include <algorithm>
#include <numbers>

#include "bandpress/dsp/rows.h"

#include "filterbank/erb_scale.h"

namespace bandpress {

namespace {

/// Whole vectors, and a length that transforms fast.
std::size_t bandLengthFor(std::size_t bins) {
  for (std::size_t octave = kVectorFrames / 4;; octave *= 2)
    for (const std::size_t quarters : {4U, 5U, 6U})
      if (const std::size_t length = octave * quarters; length >= bins && length % kVectorFrames == 0) return length;
}

}  // namespace

ErbFrame::ErbFrame(std::size_t size, Hertz rate) : spectrumFloats_{roundUp(size + 2, kVectorFrames)} {
  constexpr double kErbsApart = 2.0;
  const double top = erbNumberOf(rate / 2.0);
  const double last = std::round(top / kErbsApart);
  std::vector<double> places(size / 2);  // of the bins, counted in bands
  for (std::size_t bin = 0; bin < places.size(); ++bin)
    places[bin] = erbNumberOf(rate * (static_cast<double>(bin) / static_cast<double>(size))) * last / top;

  for (int band = 0; band <= last; ++band) {
    const auto from = std::ranges::upper_bound(places, band - 1.0);
    const std::span<const double> own{from, std::ranges::lower_bound(places, band + 1.0)};
    const std::size_t length = bandLengthFor(own.size());
    Filter filter{static_cast<std::size_t>(from - places.begin()), Fft{length}, Buffer{2, 2 * length}};
    for (std::size_t i = 0; i < 2 * own.size(); ++i) {
      const double shape = std::cos(std::numbers::pi / 2.0 * (own[i / 2] - band));
      filter.shapes[0][i] = static_cast<float>(shape);
      filter.shapes[1][i] = static_cast<float>(shape / static_cast<double>(length));
    }
    spectrumFloats_ = std::max(spectrumFloats_, roundUp(2 * (filter.firstBin + length), kVectorFrames));
    bands_.push_back({frequencyAtErb(band * top / last),
                      rate * (static_cast<double>(length) / static_cast<double>(size)), bands_.empty() ? 0 : pairs(),
                      length});
    filters_.push_back(std::move(filter));
  }
}

void ErbFrame::split(ConstRow spectrum, Row work, Row bands) const {
  for (std::size_t b = 0; b < bands_.size(); ++b) {
    const Filter& filter = filters_[b];
    const std::size_t floats = 2 * bands_[b].pairs;
    multiplyRows(spectrum.subspan(2 * filter.firstBin, floats), filter.shapes[0], work.first(floats));
    filter.fft.inverse(work, bands.subspan(2 * bands_[b].first));
  }
}

void ErbFrame::join(Row bands, Row work, Row spectrum) const {
  std::ranges::fill(spectrum, 0.0F);
  for (std::size_t b = 0; b < bands_.size(); ++b) {
    const Filter& filter = filters_[b];
    const std::size_t floats = 2 * bands_[b].pairs;
    filter.fft.forward(bands.subspan(2 * bands_[b].first), work);
    addProduct(work.first(floats), filter.shapes[1], spectrum.subspan(2 * filter.firstBin, floats));
  }
}

}  // namespace bandpress
