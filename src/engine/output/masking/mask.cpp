#include "engine/output/masking/mask.h"

#include <algorithm>
#include <array>

#include "bandpress/dsp/rows.h"

#include "dsp/rows/lines.h"

namespace bandpress {

namespace {

/// A sound hides an error for about this long before it. Two means of this reach are nearly a Gaussian.
constexpr Seconds kMaskReach = milliseconds(2.5);
/// A band whose envelope holds still for twice this is a tone.
constexpr Seconds kSteadinessReach = milliseconds(20.0);
/// The variance of an envelope, against its squared mean, from which a band hides as much as noise does. That has 0.27.
constexpr float kNoiseLike = 0.03F;
/// A steady tone hides almost nothing, since any change of it stands out as a sideband.
constexpr float kShareOfTones = 1e-4F;
/// Below this the bands are so narrow that they hold even a drum still, and a change is too slow to be rough.
constexpr Hertz kLowestTone{200.0};
/// Only the proportions of a mask decide the result. Its size sets how soon the rounds get there, and is held so that
/// it would be 1 if it were flat over this width.
constexpr Hertz kWidthOfUnitMask{16000.0};
/// The size is found for so many stretches of a window.
constexpr std::size_t kStretches = 16;
constexpr float kNoPower = 1e-18F;

/// The mean within `reach` of each value, as if the row repeated. The rows may be the same.
void centredMean(ConstRow in, std::size_t reach, std::vector<double>& sums, Row out) {
  reach = std::min(reach, in.size() - 1);
  double sum = 0.0;
  std::size_t count = 0;
  for (const ConstRow part : {in.last(reach), in, in.first(reach)})
    for (const float value : part) sums[++count] = sum += value;
  const double share = 1.0 / static_cast<double>(2 * reach + 1);
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = static_cast<float>((sums[i + 2 * reach + 1] - sums[i]) * share);
}

void rootOf(ConstRow row, Row out) { foldRows(std::array{row.data()}, {.root = true}, out); }

std::size_t longestBand(const ErbFrame& frame) {
  return std::ranges::max(frame.bands(), {}, &ErbFrame::Band::pairs).pairs;
}

}  // namespace

Mask::Mask(const ErbFrame& frame)
    : frame_{frame},
      mask_{1, frame.pairs()},
      work_{2, longestBand(frame) + kVectorFrames},
      totals_{1, kStretches + 1},
      sums_(3 * longestBand(frame)) {}

void Mask::findIn(const ErbFrame::Band& band, ConstRow power, Row mask) {
  const Row rough = work_[0].first(band.pairs);
  const Row steady = work_[1].first(band.pairs);
  const std::size_t wide = std::max<std::size_t>(1, framesIn(kSteadinessReach, band.rate));
  rootOf(power, rough);
  centredMean(rough, wide, sums_, steady);
  for (std::size_t i = 0; i < band.pairs; ++i) rough[i] = (rough[i] - steady[i]) * (rough[i] - steady[i]);
  centredMean(rough, wide, sums_, rough);

  const std::size_t narrow = framesIn(kMaskReach, band.rate);
  centredMean(power, std::max<std::size_t>(1, narrow), sums_, mask);
  centredMean(mask, narrow, sums_, mask);
  rootOf(mask, mask);
  const float least = kShareOfTones + static_cast<float>(1.0 / (1.0 + std::pow(band.centre / kLowestTone, 4.0)));
  for (std::size_t i = 0; i < band.pairs; ++i)
    rough[i] = least + rough[i] / (kNoiseLike * steady[i] * steady[i] + kNoPower);
  clampRow(rough, 1.0F);
  multiplyRows(mask, rough, mask);
}

void Mask::weigh(Row power) {
  // The size of the whole mask at the start of each stretch: the mean of the two stretches that meet there.
  const Row totals = totals_[0];
  std::ranges::fill(totals, kNoPower);
  for (const ErbFrame::Band& band : frame_.bands()) {
    const Row mask = mask_[0].subspan(band.first, band.pairs);
    findIn(band, power.subspan(band.first, band.pairs), mask);
    const std::size_t each = band.pairs / kStretches;
    for (std::size_t s = 0; s < kStretches; ++s) {
      const double mean = extentOf(mask.subspan(s * each, each)).mean();
      const auto half = static_cast<float>(mean * (band.rate / kWidthOfUnitMask) / 2.0);
      totals[s] += half;
      totals[s + 1] += half;
    }
  }
  for (const ErbFrame::Band& band : frame_.bands()) {
    const std::size_t each = band.pairs / kStretches;
    const Row total = work_[0];
    for (std::size_t s = 0; s < kStretches; ++s)
      drawLine({totals[s], (totals[s + 1] - totals[s]) / static_cast<float>(each), 0.0F, 1.0F}, &total[s * each], each);
    const ConstRow mask = mask_[0].subspan(band.first, band.pairs);
    const Row weights = power.subspan(band.first, band.pairs);
    for (std::size_t i = 0; i < band.pairs; ++i) weights[i] = mask[i] / (mask[i] + total[i]) / (weights[i] + kNoPower);
  }
}

}  // namespace bandpress
