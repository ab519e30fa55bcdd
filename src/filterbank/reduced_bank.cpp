#include "filterbank/reduced_bank.h"

#include <algorithm>

namespace bandpress {

namespace {

/// A slice and its alignment fit a short transform of this size.
constexpr std::size_t kLeastCoarseSize = 64;
/// The Hilbert transformer counts as exact from where it first comes this close.
constexpr double kHilbertError = 1e-5;

std::size_t orderOf(const Taps& taps) { return taps.empty() ? 0 : taps.size() - 1; }

}  // namespace

ReducedBank::ReducedBank(const FilterbankSettings& settings, Hertz rate, std::size_t hop,
                         std::vector<std::size_t> steps, const Taps& hilbert)
    : steps_{std::move(steps)},
      hop_{hop},
      latency_{
          orderFor(std::max(KaiserDesign::orderFor(settings.stopband, settings.transition, rate), orderOf(hilbert)),
                   rate) /
          2},
      fft_{ProductFft::goodSize(std::max(2 * latency_ + hop, kLeastCoarseSize * gridAt(rate)))} {
  const auto binOf = [&](Hertz frequency) { return std::lround(frequency / rate * static_cast<double>(fft_.size())); };
  const KaiserDesign design{KaiserDesign::orderFor(settings.stopband, settings.transition, rate), settings.stopband};
  const Hertz reach = reachOf(settings);
  skirt_ = binOf(reach - settings.transition / 2.0) - 1;
  for (const Hertz frequency : bandEdges(settings, rate)) {
    const Buffer spectrum = spectrumOf(design.lowpass(frequency / rate));
    Edge& edge = edges_.emplace_back(Edge{std::max(binOf(frequency - reach), 0L), {}});
    while (edge.end() <= binOf(std::min(frequency + reach, rate / 2.0)))
      edge.gains.push_back(spectrum[0][2 * static_cast<std::size_t>(edge.end())]);
  }
  if (hilbert.empty()) return;
  const Buffer spectrum = spectrumOf(hilbert);
  while (quadrature_.back() < 1.0 - kHilbertError && mirrored_ < fft_.size() / 4)
    quadrature_.push_back(-spectrum[0][2 * ++mirrored_ + 1]);
}

std::size_t ReducedBank::longestStep(Hertz rate) {
  std::size_t step = 1;
  while (rate / static_cast<double>(2 * step) >= kLowestRate) step *= 2;
  return step;
}

std::size_t ReducedBank::orderFor(std::size_t order, Hertz rate) {
  return 2 * std::max(roundUp(order / 2, gridAt(rate)), Slicer::kAfter * gridAt(rate));
}

// There, a band's leakage has fallen 15 dB below its stopband.
Hertz ReducedBank::reachOf(const FilterbankSettings& settings) { return settings.transition * 3.0; }

/// With the middle tap at time 0.
Buffer ReducedBank::spectrumOf(const Taps& taps) const {
  const std::size_t size = fft_.size();
  Buffer rows{2, size + 2};
  for (std::size_t n = 0; n < taps.size(); ++n) {
    const std::size_t time = n + size - taps.size() / 2;
    rows[1][time < size ? time : time - size] = static_cast<float>(taps[n]);
  }
  fft_.forward(rows[1], rows[0]);
  return rows;
}

double ReducedBank::Edge::at(std::ptrdiff_t bin) const {
  if (bin < firstBin) return 1.0;
  return bin < end() ? gains[static_cast<std::size_t>(bin - firstBin)] : 0.0;
}

Passband ReducedBank::passband(std::size_t band) const {
  const Edge* lower = band > 0 && band <= edges_.size() ? &edges_[band - 1] : nullptr;
  const Edge* upper = band < edges_.size() ? &edges_[band] : nullptr;
  const auto half = static_cast<std::ptrdiff_t>(fft_.size() / 2);
  const auto mirrored = static_cast<std::ptrdiff_t>(mirrored_);
  // A skirt that comes near 0 Hz or half the rate meets its own mirror image, and is treated as part of the core.
  const bool skirtBelow = lower != nullptr && lower->firstBin > mirrored;
  const bool skirtAbove = upper != nullptr && upper->end() <= half - mirrored;
  Passband passband{.firstBin = skirtBelow ? lower->firstBin : -mirrored,
                    .lowSkirt = skirtBelow ? skirt_ : 0,
                    .highSkirt = skirtAbove ? skirt_ : 0};
  for (std::ptrdiff_t bin = passband.firstBin; bin < (skirtAbove ? upper->end() : half + mirrored + 1); ++bin) {
    const std::ptrdiff_t inside = std::min(bin, half - bin);
    const std::ptrdiff_t folded = bin > half ? 2 * half - bin : std::abs(bin);
    const double quadrature = inside > mirrored ? 1.0 : quadrature_[static_cast<std::size_t>(std::abs(inside))];
    const double gain = (upper != nullptr ? upper->at(folded) : 1.0) - (lower != nullptr ? lower->at(folded) : 0.0);
    passband.gains.push_back(gain * (inside < 0 ? 1.0 - quadrature : 1.0 + quadrature));
  }
  return passband;
}

Spectra::Spectra(const ReducedBank& bank, std::size_t rows, std::size_t workers)
    : bank_{bank},
      room_{2 * roundUp(bank.mirrored() + bank.fft().size() / kVectorFrames + 1, Slicer::kBinsPerVector)},
      history_{rows, bank.fft().size() - bank.hop(), {bank.hop(), workers}},
      spectra_{rows, {bank.fft().size() + 2 * room_, workers}} {}

ConstBlock Spectra::transform(const Turn& turn, ConstBlock in) {
  const ConstBlock extended = history_.extend(turn, in);
  const std::size_t size = bank_.fft().size();
  const Block spectra = spectra_[turn].frames(room_, size + 2);
  for (std::size_t row = 0; row < in.rows(); ++row) {
    bank_.fft().forward(extended[row], spectra[row]);
    float* bottom = spectra[row].data();
    float* top = bottom + size;
    for (std::ptrdiff_t at = 2; at <= 2 * static_cast<std::ptrdiff_t>(bank_.mirrored()); at += 2) {
      bottom[-at] = bottom[at];
      bottom[1 - at] = -bottom[1 + at];
      top[at] = top[-at];
      top[1 + at] = -top[1 - at];
    }
  }
  return spectra;
}

}  // namespace bandpress
