// Vector arithmetic that several kernels share. Highway includes this once for each target.
#if defined(BANDPRESS_DSP_VECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BANDPRESS_DSP_VECTOR_INL_H
#undef BANDPRESS_DSP_VECTOR_INL_H
#else
#define BANDPRESS_DSP_VECTOR_INL_H
#endif

#include <hwy/highway.h>

#include "bandpress/core/buffer.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Vector = hn::Vec<Floats>;
constexpr std::size_t kWidth = hn::MaxLanes(Floats{});
/// The vectors that hold kVectorFrames. A kernel with inner loops takes them together, to run those loops only once.
constexpr std::size_t kBundle = kVectorFrames / kWidth;

/// 20 log10(x) for normal x > 0, to 1e-6 dB and rounding.
template <class D>
HWY_INLINE hn::Vec<D> decibelsOf(D d, hn::Vec<D> x) {
  const hn::RebindToSigned<D> di;
  // x = 2^e (1 + m) with 1 + m between the roots of 1/2 and 2; a Chebyshev fit gives log2(1 + m) / m.
  const auto bits = hn::BitCast(di, x);
  const auto e = hn::ShiftRight<23>(bits - hn::Set(di, 0x3f3504f3));
  const auto m = hn::BitCast(d, bits - hn::ShiftLeft<23>(e)) - hn::Set(d, 1.0F);
  auto p = hn::MulAdd(m, hn::Set(d, -0.142759734F), hn::Set(d, 0.232652579F));
  p = hn::MulAdd(m, p, hn::Set(d, -0.249271822F));
  p = hn::MulAdd(m, p, hn::Set(d, 0.287288882F));
  p = hn::MulAdd(m, p, hn::Set(d, -0.360225182F));
  p = hn::MulAdd(m, p, hn::Set(d, 0.480916708F));
  p = hn::MulAdd(m, p, hn::Set(d, -0.721352931F));
  p = hn::MulAdd(m, p, hn::Set(d, 1.44269499F));
  return hn::MulAdd(m, p, hn::ConvertTo(d, e)) * hn::Set(d, 6.02059991F);
}

/// 10^(x / 20) for |x| < 700, to 3e-7 of itself and rounding. 0 dB gives exactly 1.
template <class D>
HWY_INLINE hn::Vec<D> linearOf(D d, hn::Vec<D> x) {
  const hn::RebindToSigned<D> di;
  // Adding 1.5 x 2^23 rounds to a whole number of octaves and leaves that number in the low bits.
  const auto rounder = hn::Set(d, 12582912.0F);
  const auto octaves = x * hn::Set(d, 0.166096405F);
  const auto whole = octaves + rounder;
  const auto f = octaves - (whole - rounder);
  auto p = hn::MulAdd(f, hn::Set(d, 0.00133813025F), hn::Set(d, 0.00966636852F));
  p = hn::MulAdd(f, p, hn::Set(d, 0.0555038101F));
  p = hn::MulAdd(f, p, hn::Set(d, 0.24022349F));
  p = hn::MulAdd(f, p, hn::Set(d, 0.693147181F));
  p = hn::MulAdd(f, p, hn::Set(d, 1.0F));
  return hn::BitCast(d, hn::BitCast(di, p) + hn::ShiftLeft<23>(hn::BitCast(di, whole)));
}

/// One instruction, where Highway's ZeroIfNegative goes through a mask.
template <class V>
HWY_INLINE V positivePart(V x) {
  return hn::Max(x, hn::Zero(hn::DFromV<V>{}));
}

/// max(u, 0), with the corner rounded from -halfKnee to halfKnee. `bend` is 1 / (4 halfKnee), or 0 for no knee.
template <class V>
HWY_INLINE V hingeOf(V u, V halfKnee, V bend) {
  const V inside = positivePart(halfKnee - hn::Abs(u));
  return hn::MulAdd(inside * bend, inside, positivePart(u));
}

#if HWY_TARGET != HWY_SCALAR
/// Transposes the 4 x 4 matrix that lies in each 128 bits of four vectors.
template <class D, class V>
HWY_INLINE void transposeQuads(D d, V& a, V& b, V& c, V& e) {
  const V lowAc = hn::InterleaveLower(d, a, c);
  const V highAc = hn::InterleaveUpper(d, a, c);
  const V lowBe = hn::InterleaveLower(d, b, e);
  const V highBe = hn::InterleaveUpper(d, b, e);
  a = hn::InterleaveLower(d, lowAc, lowBe);
  b = hn::InterleaveUpper(d, lowAc, lowBe);
  c = hn::InterleaveLower(d, highAc, highBe);
  e = hn::InterleaveUpper(d, highAc, highBe);
}
#endif

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
