#include "engine/output/masking/error_finder.h"

#include <algorithm>

#include "bandpress/dsp/rows.h"

#include "dsp/rows/splitting.h"

namespace bandpress {

namespace {

/// After so many, the peaks of loud music are left about 0.1 dB over. More gain little.
constexpr int kRounds = 10;
/// The method converges below 2. Nearer to that, it swings about its goal for longer.
constexpr float kRelax = 1.6F;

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
    std::ranges::copy(agreed_[c], work_[OfBands].begin());
    transforms_.plain.inverse(work_[OfBands], error[c]);
  }
}

void ErrorFinder::findNeeds(Row needs) {
  std::ranges::fill(needs, 0.0F);
  const Row error = work_[FineSignal];
  const std::size_t part = transforms_.fine.size() / needs.size();
  for (std::size_t c = 0; c < fineState_.block().rows(); ++c) {
    const Row music = fineState_[c];
    toFine(spectra_[c], music);
    toFine(agreed_[c], error);
    for (std::size_t p = 0; p < needs.size(); ++p) {
      if (peakOf(music.subspan(p * part, part)) <= 1.0F) continue;
      for (std::size_t i = p * part; i < (p + 1) * part && needs[p] < 1.0F; ++i)
        if (const float excess = std::abs(music[i]) - 1.0F; excess > 0.0F)
          needs[p] = std::max(needs[p], excess / std::max(excess, music[i] > 0.0F ? -error[i] : error[i]));
    }
  }
}

}  // namespace bandpress
