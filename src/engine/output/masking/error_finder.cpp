#include "engine/output/masking/error_finder.h"

#include <algorithm>

#include "bandpress/dsp/rows.h"

#include "dsp/rows/splitting.h"

namespace bandpress {

namespace {

/// After so many, the peaks of loud music are left about 0.1 dB over. Half as many again gain 0.03 dB.
constexpr int kRounds = 8;
/// The method converges below 2, and fastest near it.
constexpr float kRelax = 1.8F;

enum WorkRow : std::size_t { FineSignal, FineSpectrum, OfBands, WorkRows };

}  // namespace

MaskingTransforms::MaskingTransforms(std::size_t size, Hertz rate)
    : plain{size, RealFft::Ways::Both}, fine{2 * size, RealFft::Ways::Both}, frame{size, rate} {}

ErrorFinder::ErrorFinder(const MaskingTransforms& transforms, std::size_t channels)
    : transforms_{transforms},
      mask_{transforms.frame},
      spectra_{channels, transforms.frame.spectrumFloats()},
      agreed_{channels, transforms.frame.spectrumFloats()},
      fineState_{channels, transforms.fine.size()},
      music_{channels, 2 * transforms.frame.pairs()},
      bandState_{channels, 2 * transforms.frame.pairs()},
      bandExchange_{channels, 2 * transforms.frame.pairs()},
      weights_{1, transforms.frame.pairs()},
      work_{WorkRows, std::max(transforms.fine.size() + 2, transforms.frame.spectrumFloats())} {}

void ErrorFinder::toFine(ConstRow spectrum, Row fine) {
  const Row padded = work_[FineSpectrum];
  std::fill(std::ranges::copy(spectrum.first(transforms_.plain.size()), padded.begin()).out, padded.end(), 0.0F);
  transforms_.fine.inverse(padded, fine);
}

ConstBlock ErrorFinder::take(ConstBlock window) {
  const std::size_t size = transforms_.plain.size();
  for (std::size_t c = 0; c < window.rows(); ++c) {
    const Row spectrum = spectra_[c].first(size);
    transforms_.plain.forward(window[c], spectrum);
    scaleRow(spectrum, 1.0F / static_cast<float>(size), 0.0F, spectrum);
    toFine(spectrum, fineState_[c]);
  }
  return fineState_.block();
}

void ErrorFinder::find(Block error) {
  const ErbFrame& frame = transforms_.frame;
  const std::size_t size = transforms_.plain.size();
  for (std::size_t c = 0; c < error.rows(); ++c) frame.split(spectra_[c], work_[OfBands], music_[c]);
  powerOfPairs(music_.block(), weights_[0]);
  mask_.weigh(weights_[0]);

  clear(bandState_.block());
  const BandSplitting bands{music_.block(), weights_[0], bandState_.block(), bandExchange_.block()};
  const Row fine = work_[FineSignal].first(transforms_.fine.size());
  const Row clipped = work_[FineSpectrum];
  for (int round = 1; round <= kRounds; ++round) {
    for (std::size_t c = 0; c < error.rows(); ++c) {
      if (round == 1) {
        std::ranges::fill(fine, 0.0F);
        std::ranges::fill(agreed_[c], 0.0F);
      } else {
        toFine(agreed_[c], fine);
        frame.join(bandExchange_[c], work_[OfBands], agreed_[c]);
      }
      stepByClipping(fineState_[c], fine, kRelax);
      transforms_.fine.forward(fine, clipped);
      meetHalfWay(spectra_[c].first(size), clipped, 1.0F / static_cast<float>(fine.size()), agreed_[c]);
      frame.split(clipped, work_[OfBands], bandExchange_[c]);
    }
    stepAlongMusic(bands, kRelax, round == kRounds);
  }
  for (std::size_t c = 0; c < error.rows(); ++c) {
    frame.join(bandExchange_[c], work_[OfBands], agreed_[c]);
    transforms_.plain.inverse(agreed_[c], error[c]);
  }
}

}  // namespace bandpress
