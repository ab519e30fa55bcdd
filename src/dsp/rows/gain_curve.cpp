#include "bandpress/dsp/gain_curve.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rows/gain_curve.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

HWY_INLINE Vector spread(double value) { return hn::Set(Floats{}, static_cast<float>(value)); }

struct VectorHinge {
  VectorHinge(const GainCurve& curve, const GainCurve::Hinge& hinge)
      : direction{spread(hinge.direction)},
        shift{spread(-hinge.direction * hinge.corner.value)},
        slope{spread(hinge.slope)},
        halfKnee{spread(curve.knee.value / 2.0)},
        bend{spread(curve.knee.value > 1e-6 ? 0.5 / curve.knee.value : 0.0)} {}

  [[nodiscard]] HWY_INLINE Vector addTo(Vector gain, Vector level) const {
    return hn::MulAdd(slope, hingeOf(hn::MulAdd(direction, level, shift), halfKnee, bend), gain);
  }

  Vector direction, shift, slope, halfKnee, bend;
};

/// Every mode but `curve` has one hinge. Further ones are added a few at a time, with their constants in registers.
constexpr std::size_t kHingesAtOnce = 3;
constexpr std::size_t kPiece = 256;

void addHinges(const GainCurve& curve, std::size_t first, ConstRow level, float* sum) {
  const Floats d;
  const auto at = [&](std::size_t h) { return h < curve.hinges.size() ? curve.hinges[h] : GainCurve::Hinge{}; };
  const VectorHinge a{curve, at(first)};
  const VectorHinge b{curve, at(first + 1)};
  const VectorHinge c{curve, at(first + 2)};
  for (std::size_t i = 0; i < level.size(); i += kWidth) {
    const Vector x = hn::LoadU(d, &level[i]);
    const Vector before = first == 1 ? hn::Zero(d) : hn::Load(d, sum + i);
    hn::Store(c.addTo(b.addTo(a.addTo(before, x), x), x), d, sum + i);
  }
}

template <bool kSeveralHinges, bool kOnlyCuts = false>
void applyCurve(const GainCurve& curve, ConstRow level, Row gain) {
  const Floats d;
  // As one loop, the chain of dependent steps is too long for the processor to overlap many rounds.
  const Vector scale = spread(toLinear(-curve.reference));
  const Vector floor = spread(toLinear(GainCurve::kFloor));
  for (std::size_t i = 0; i < level.size(); i += kWidth)
    hn::StoreU(decibelsOf(d, hn::Max(hn::LoadU(d, &level[i]) * scale, floor)), d, &gain[i]);
  HWY_ALIGN float further[kPiece];
  if constexpr (kSeveralHinges)
    for (std::size_t h = 1; h < curve.hinges.size(); h += kHingesAtOnce) addHinges(curve, h, gain, further);

  const VectorHinge first{curve, curve.hinges.empty() ? GainCurve::Hinge{} : curve.hinges.front()};
  const Vector offset = spread(curve.offset.value);
  const Vector slope = spread(curve.slope);
  const Vector range = spread(curve.range.value);
  const Vector silence = spread(curve.silence.value);
  const Vector fade = spread(curve.range / GainCurve::kSilenceFade);
  for (std::size_t i = 0; i < level.size(); i += kWidth) {
    const Vector x = hn::LoadU(d, &gain[i]);
    if constexpr (kOnlyCuts) {
      hn::StoreU(hn::Max(first.addTo(hn::Zero(d), x), hn::Neg(range)), d, &gain[i]);
      continue;
    }
    Vector y = first.addTo(hn::MulAdd(slope, x, offset), x);
    if constexpr (kSeveralHinges) y = y + hn::Load(d, further + i);
    const Vector most = hn::Min(range, positivePart(x - silence) * fade);
    hn::StoreU(hn::Max(hn::Min(y, most), hn::Neg(range)), d, &gain[i]);
  }
}

void curveKernel(const GainCurve& curve, ConstRow level, Row gain) {
  if (curve.hinges.size() == 1 && curve.hinges.front().slope < 0.0 && curve.slope == 0.0 && curve.offset == Decibels{})
    return applyCurve<false, true>(curve, level, gain);
  if (curve.hinges.size() <= 1) return applyCurve<false>(curve, level, gain);
  for (std::size_t at = 0; at < level.size(); at += kPiece) {
    const std::size_t frames = std::min(kPiece, level.size() - at);
    applyCurve<true>(curve, level.subspan(at, frames), gain.subspan(at, frames));
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(curveKernel);

void GainCurve::levelToGain(ConstRow level, Row gain) const { HWY_DYNAMIC_DISPATCH(curveKernel)(*this, level, gain); }

Decibels GainCurve::gainAt(Decibels level) const {
  const double x = std::max(level, kFloor).value;
  double gain = offset.value + slope * x;
  for (const Hinge& hinge : hinges) {
    const double u = hinge.direction * (x - hinge.corner.value);
    const double inside = knee.value / 2.0 - std::abs(u);
    gain += hinge.slope * (std::max(u, 0.0) + (inside > 0.0 ? inside * inside / (2.0 * knee.value) : 0.0));
  }
  const double most = range.value * std::clamp((x - silence.value) / kSilenceFade.value, 0.0, 1.0);
  return {std::clamp(gain, -range.value, most)};
}

}  // namespace bandpress
#endif
