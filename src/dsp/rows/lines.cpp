#include "dsp/rows/lines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rows/lines.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

void lineKernel(const Slope& line, float* out, std::size_t count) {
  const Floats d;
  const Vector height = hn::Set(d, line.height);
  const Vector rise = hn::Set(d, line.rise);
  const Vector advance = hn::Set(d, line.stride * kWidth);
  Vector place = hn::MulAdd(hn::Iota(d, 0.0F), hn::Set(d, line.stride), hn::Set(d, line.first));
  for (std::size_t i = 0; i < count; i += kWidth, place = place + advance)
    hn::StoreU(hn::MulAdd(place, rise, height), d, out + i);
}

void boundKernel(Row row, ConstRow bounds) {
  const Floats d;
  for (std::size_t i = 0; i < row.size(); i += kWidth) {
    const Vector bound = hn::LoadU(d, &bounds[i]);
    hn::StoreU(hn::Clamp(hn::LoadU(d, &row[i]), hn::Neg(bound), bound), d, &row[i]);
  }
}

float dotKernel(ConstRow a, ConstRow b) {
  const Floats d;
  Vector sums = hn::Zero(d);
  std::size_t i = 0;
  for (; i + kWidth <= a.size(); i += kWidth) sums = hn::MulAdd(hn::LoadU(d, &a[i]), hn::LoadU(d, &b[i]), sums);
  float sum = hn::GetLane(hn::SumOfLanes(d, sums));
  for (; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(lineKernel);
HWY_EXPORT(boundKernel);
HWY_EXPORT(dotKernel);

void drawLine(const Slope& line, float* out, std::size_t count) { HWY_DYNAMIC_DISPATCH(lineKernel)(line, out, count); }
void clampByRow(Row row, ConstRow bounds) { HWY_DYNAMIC_DISPATCH(boundKernel)(row, bounds); }
float dotOf(ConstRow a, ConstRow b) { return HWY_DYNAMIC_DISPATCH(dotKernel)(a, b); }

}  // namespace bandpress
#endif
