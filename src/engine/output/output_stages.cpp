#include "engine/output/output_stages.h"

#include <algorithm>
#include <array>

#include "bandpress/dsp/pcm.h"

namespace bandpress {

namespace {

void add(ConstRow addend, Row sum) {
  foldRows(std::array<const float*, 2>{addend.data(), sum.data()}, {Fold::Sum}, sum);
}

}  // namespace

void AddSidechain::process(const Parcel& parcel) {
  const bool alike = parcel.key.rows() == parcel.audio.rows();
  const Row mean = mean_[parcel.turn][0];
  if (!alike) {
    clear(mean_[parcel.turn]);
    for (std::size_t c = 0; c < parcel.key.rows(); ++c) add(parcel.key[c], mean);
    scaleRow(mean, 1.0F / static_cast<float>(parcel.key.rows()), 0.0F, mean);
  }
  for (std::size_t c = 0; c < parcel.audio.rows(); ++c) add(alike ? parcel.key[c] : mean, parcel.audio[c]);
}

void KeptPeaks::process(const Parcel& parcel) {
  std::size_t count = 0;
  turnstile_.pass(parcel.turn, [&] { count = source_->read(parcel.peaks); });
  clear(parcel.peaks.frames(count, parcel.peaks.frames() - count));
}

void OverFinder::process(const Parcel& parcel) {
  constexpr float kFullScale = 1.0F + kFullScaleError;
  clear(parcel.peaks);
  const Row peaks = parcel.peaks[0];
  for (std::size_t c = 0; c < parcel.audio.rows(); ++c) {
    const ConstRow row = parcel.audio[c];
    if (peakOf(row) <= kFullScale) continue;
    for (std::size_t i = 0; i < row.size(); ++i)
      if (std::abs(row[i]) > kFullScale) peaks[i] = std::max(peaks[i], std::abs(row[i]));
  }
}

void PeakFinder::process(const Parcel& parcel) {
  detector_.measure(parcel.turn, parcel.audio, parcel.peaks[0], floor_);
  turnstile_.pass(parcel.turn, [&] { delay_.process(parcel.audio); });
}

}  // namespace bandpress
