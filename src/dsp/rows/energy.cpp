#include "dsp/rows/energy.h"

#include <algorithm>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rows/energy.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

void tallyKernel(ConstRow power, ConstRow gain, EnergyTally::Sums& before, EnergyTally::Sums& after) {
  const hn::CappedTag<double, kVectorFrames> d;
  const hn::Rebind<float, decltype(d)> narrow;
  for (std::size_t lane = 0; lane < kVectorFrames; lane += hn::Lanes(d)) {
    auto plain = hn::LoadU(d, &before[lane]);
    auto weighted = hn::LoadU(d, &after[lane]);
    for (std::size_t i = lane; i < power.size(); i += kVectorFrames) {
      const auto p = hn::PromoteTo(d, hn::LoadU(narrow, &power[i]));
      const auto g = hn::PromoteTo(d, hn::LoadU(narrow, &gain[i]));
      plain = plain + p;
      weighted = hn::MulAdd(p * g, g, weighted);
    }
    hn::StoreU(plain, d, &before[lane]);
    hn::StoreU(weighted, d, &after[lane]);
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(tallyKernel);

void EnergyTally::add(Row power, ConstRow gain, std::size_t first, std::size_t count) {
  std::ranges::fill(power.first(first), 0.0F);
  std::ranges::fill(power.subspan(first + count), 0.0F);
  HWY_DYNAMIC_DISPATCH(tallyKernel)(power, gain, before_, after_);
}

Energies EnergyTally::total() const {
  return {std::accumulate(before_.begin(), before_.end(), 0.0), std::accumulate(after_.begin(), after_.end(), 0.0)};
}

}  // namespace bandpress
#endif
