#include "dsp/rows/metering.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rows/metering.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

void secondDifferenceKernel(const float* before, const float* here, const float* after, Row out) {
  const Floats d;
  for (std::size_t i = 0; i < out.size(); i += kWidth) {
    const Vector middle = hn::LoadU(d, here + i);
    hn::StoreU(hn::LoadU(d, before + i) - (middle + middle) + hn::LoadU(d, after + i), d, &out[i]);
  }
}

Sums sumsKernel(ConstRow row) {
  const hn::CappedTag<double, 8> wide;
  const hn::Rebind<float, decltype(wide)> narrow;
  const std::size_t lanes = hn::Lanes(wide);
  auto samples = hn::Zero(wide);
  auto squares = hn::Zero(wide);
  for (; row.size() >= 2 * lanes; row = row.subspan(2 * lanes)) {
    const auto first = hn::PromoteTo(wide, hn::LoadU(narrow, row.data()));
    const auto second = hn::PromoteTo(wide, hn::LoadU(narrow, &row[lanes]));
    samples = samples + (first + second);
    squares = squares + hn::MulAdd(first, first, second * second);
  }
  Sums sums{hn::GetLane(hn::SumOfLanes(wide, samples)), hn::GetLane(hn::SumOfLanes(wide, squares))};
  for (const double sample : row) sums = {sums.samples + sample, sums.squares + sample * sample};
  return sums;
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(secondDifferenceKernel);
HWY_EXPORT(sumsKernel);

void takeSecondDifferences(const float* before, const float* here, const float* after, Row out) {
  HWY_DYNAMIC_DISPATCH(secondDifferenceKernel)(before, here, after, out);
}
Sums sumsOf(ConstRow row) { return HWY_DYNAMIC_DISPATCH(sumsKernel)(row); }

}  // namespace bandpress
#endif
