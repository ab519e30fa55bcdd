#include "bandpress/dsp/rows.h"

#include <array>
#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rows/rows.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

HWY_INLINE Vector load(ConstRow row, std::size_t i) { return hn::LoadU(Floats{}, &row[i]); }
HWY_INLINE void store(Vector value, Row row, std::size_t i) { hn::StoreU(value, Floats{}, &row[i]); }

/// For rows that are read a short piece at a time, in which the processor sees no pattern. A prefetch never faults.
HWY_INLINE void prefetchAhead(const float* sample) {
  constexpr std::size_t kAhead = 256;
  __builtin_prefetch(sample + kAhead);
}

template <Fold kFold>
HWY_INLINE Vector folded(Vector total, Vector x) {
  if constexpr (kFold == Fold::Sum) return total + x;
  if constexpr (kFold == Fold::SumOfPositives) return total + positivePart(x);
  if constexpr (kFold == Fold::SumOfSquares) return hn::MulAdd(x, x, total);
  if constexpr (kFold == Fold::SumOfSquaredPositives) return hn::MulAdd(positivePart(x), x, total);
  if constexpr (kFold == Fold::LargestMagnitude) return hn::Max(total, hn::Abs(x));
  if constexpr (kFold == Fold::LargestPositive) return hn::Max(total, x);
}

template <Fold kFold, class Rows>
HWY_INLINE void foldEach(Rows rows, Folding how, Row out) {
  const Floats d;
  const Vector scale = hn::Set(d, how.scale);
  for (std::size_t i = 0; i < out.size(); i += kVectorFrames) {
    Vector totals[kBundle];
#pragma GCC unroll 4
    for (Vector& total : totals) total = hn::Zero(d);
#pragma GCC unroll 2
    for (const float* row : rows) {
      prefetchAhead(row + i);
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kBundle; ++v)
        totals[v] = folded<kFold>(totals[v], hn::LoadU(d, row + i + v * kWidth));
    }
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kBundle; ++v)
      store(how.root ? hn::Sqrt(totals[v] * scale) : totals[v] * scale, out, i + v * kWidth);
  }
}

/// The addresses of one or two rows, the usual cases, stay in registers.
template <Fold kFold>
void foldAs(std::span<const float* const> rows, Folding how, Row out) {
  if (rows.size() == 1) return foldEach<kFold>(std::array{rows[0]}, how, out);
  if (rows.size() == 2) return foldEach<kFold>(std::array{rows[0], rows[1]}, how, out);
  foldEach<kFold>(rows, how, out);
}

void foldKernel(std::span<const float* const> rows, Folding how, Row out) {
  switch (how.fold) {
    case Fold::Sum: return foldAs<Fold::Sum>(rows, how, out);
    case Fold::SumOfPositives: return foldAs<Fold::SumOfPositives>(rows, how, out);
    case Fold::SumOfSquares: return foldAs<Fold::SumOfSquares>(rows, how, out);
    case Fold::SumOfSquaredPositives: return foldAs<Fold::SumOfSquaredPositives>(rows, how, out);
    case Fold::LargestMagnitude: return foldAs<Fold::LargestMagnitude>(rows, how, out);
    case Fold::LargestPositive: return foldAs<Fold::LargestPositive>(rows, how, out);
  }
}

/// Several vectors at once, so that each row's address is fetched less often, and no sum waits for its last term.
template <std::size_t kVectors>
HWY_INLINE void powerAt(std::span<const float* const> real, std::span<const float* const> imaginary, Row out,
                        std::size_t i) {
  const Floats d;
  Vector sums[2][kVectors];
#pragma GCC unroll 2
  for (std::size_t part = 0; part < 2; ++part) {
#pragma GCC unroll 4
    for (Vector& sum : sums[part]) sum = hn::Zero(d);
    for (const float* row : part == 0 ? real : imaginary) {
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kVectors; ++v) sums[part][v] = sums[part][v] + hn::LoadU(d, row + i + v * kWidth);
    }
  }
#pragma GCC unroll 4
  for (std::size_t v = 0; v < kVectors; ++v)
    store(hn::MulAdd(sums[1][v], sums[1][v], sums[0][v] * sums[0][v]), out, i + v * kWidth);
}

void powerKernel(std::span<const float* const> real, std::span<const float* const> imaginary, Row out) {
  constexpr std::size_t kAtOnce = 4;
  std::size_t i = 0;
  for (; i + kAtOnce * kWidth <= out.size(); i += kAtOnce * kWidth) powerAt<kAtOnce>(real, imaginary, out, i);
  for (; i < out.size(); i += kWidth) powerAt<1>(real, imaginary, out, i);
}

void scaleKernel(ConstRow in, float scale, float offset, Row out) {
  const Floats d;
  for (std::size_t i = 0; i < in.size(); i += kWidth)
    store(hn::MulAdd(load(in, i), hn::Set(d, scale), hn::Set(d, offset)), out, i);
}

void blendKernel(ConstRow a, ConstRow b, Blend how, Row out) {
  const Floats d;
  for (std::size_t i = 0; i < a.size(); i += kWidth) {
    const Vector between = hn::MulAdd(load(b, i) - load(a, i), hn::Set(d, how.share), load(a, i));
    store(hn::MulAdd(between, hn::Set(d, how.scale), hn::Set(d, how.offset)), out, i);
  }
}

void multiplyKernel(ConstRow a, ConstRow b, Row out) {
  for (std::size_t i = 0; i < a.size(); i += kWidth) store(load(a, i) * load(b, i), out, i);
}

void addProductKernel(ConstRow a, ConstRow b, Row sum) {
  for (std::size_t i = 0; i < a.size(); i += kWidth) store(hn::MulAdd(load(a, i), load(b, i), load(sum, i)), sum, i);
}

void excessKernel(Row row, ConstRow other, float bar) {
  const Vector least = hn::Set(Floats{}, bar);
  for (std::size_t i = 0; i < row.size(); i += kWidth)
    store(load(row, i) * (least / hn::Max(load(other, i), least)), row, i);
}

void clampKernel(Row row, float limit) {
  const Floats d;
  for (std::size_t i = 0; i < row.size(); i += kWidth)
    store(hn::Clamp(load(row, i), hn::Set(d, -limit), hn::Set(d, limit)), row, i);
}

void sumAndDifferenceKernel(Row a, Row b, float scale) {
  const Vector factor = hn::Set(Floats{}, scale);
  for (std::size_t i = 0; i < a.size(); i += kWidth) {
    const Vector x = load(a, i);
    const Vector y = load(b, i);
    store((x + y) * factor, a, i);
    store((x - y) * factor, b, i);
  }
}

void linearKernel(ConstRow in, Row out) {
  for (std::size_t i = 0; i < in.size(); i += kWidth) store(linearOf(Floats{}, load(in, i)), out, i);
}

void spectraKernel(ConstBlock a, ConstBlock b, Row product) {
  for (std::size_t i = 0; i < a.frames(); i += kWidth) {
    prefetchAhead(&b[0][i]);
    prefetchAhead(&b[1][i]);
    const Vector aReal = load(a[0], i);
    const Vector aImaginary = load(a[1], i);
    const Vector bReal = load(b[0], i);
    const Vector bImaginary = load(b[1], i);
    hn::StoreInterleaved2(hn::NegMulAdd(aImaginary, bImaginary, aReal * bReal),
                          hn::MulAdd(aReal, bImaginary, aImaginary * bReal), Floats{}, &product[2 * i]);
  }
}

void crestKernel(ConstBlock phases, Row peak) {
  const Floats d;
  for (std::size_t i = 0; i < peak.size(); i += kWidth) {
    Vector highest = load(peak, i);
    for (std::size_t p = 1; p + 1 < phases.rows(); ++p) {
      const Vector before = load(phases[p - 1], i);
      const Vector here = load(phases[p], i);
      const Vector after = load(phases[p + 1], i);
      const Vector tilt = hn::Abs(after - before);
      const Vector curvature = hn::Abs(here + here - before - after);
      // The vertex lies within half a step of this phase only if the tilt is less than the curvature.
      const Vector rise = hn::IfThenElseZero(tilt < curvature, tilt * tilt / (hn::Set(d, 8.0F) * curvature));
      highest = hn::Max(highest, hn::Abs(here) + rise);
    }
    store(highest, peak, i);
  }
}

void swapKernel(Row a, Row b) {
  std::size_t i = 0;
  for (; i + kWidth <= a.size(); i += kWidth) {
    const Vector x = load(a, i);
    store(load(b, i), a, i);
    store(x, b, i);
  }
  for (; i < a.size(); ++i) std::swap(a[i], b[i]);
}

float peakKernel(ConstRow row) {
  // Compared as integers, magnitudes keep their order and NaN is above them all.
  const hn::RebindToSigned<Floats> di;
  auto highest = hn::Zero(di);
  std::size_t i = 0;
  for (; i + kWidth <= row.size(); i += kWidth) highest = hn::Max(highest, hn::BitCast(di, hn::Abs(load(row, i))));
  std::int32_t bits = hn::GetLane(hn::MaxOfLanes(di, highest));
  for (; i < row.size(); ++i) bits = std::max(bits, std::bit_cast<std::int32_t>(std::abs(row[i])));
  return std::bit_cast<float>(bits);
}

Extent extentKernel(ConstRow row) {
  const Floats d;
  Vector least = hn::Set(d, HUGE_VALF);
  Vector most = hn::Neg(least);
  Vector sum = hn::Zero(d);
  std::size_t i = 0;
  for (; i + kWidth <= row.size(); i += kWidth) {
    const Vector x = load(row, i);
    least = hn::Min(least, x);
    most = hn::Max(most, x);
    sum = sum + x;
  }
  Extent extent{hn::GetLane(hn::MinOfLanes(d, least)), hn::GetLane(hn::MaxOfLanes(d, most)),
                hn::GetLane(hn::SumOfLanes(d, sum)), i};
  for (; i < row.size(); ++i) extent.include({row[i], row[i], row[i], 1});
  return extent;
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(foldKernel);
HWY_EXPORT(powerKernel);
HWY_EXPORT(scaleKernel);
HWY_EXPORT(blendKernel);
HWY_EXPORT(multiplyKernel);
HWY_EXPORT(addProductKernel);
HWY_EXPORT(excessKernel);
HWY_EXPORT(clampKernel);
HWY_EXPORT(sumAndDifferenceKernel);
HWY_EXPORT(linearKernel);
HWY_EXPORT(spectraKernel);
HWY_EXPORT(crestKernel);
HWY_EXPORT(swapKernel);
HWY_EXPORT(peakKernel);
HWY_EXPORT(extentKernel);

void foldRows(std::span<const float* const> rows, Folding how, Row out) {
  HWY_DYNAMIC_DISPATCH(foldKernel)(rows, how, out);
}
void powerOfSums(std::span<const float* const> real, std::span<const float* const> imaginary, Row out) {
  HWY_DYNAMIC_DISPATCH(powerKernel)(real, imaginary, out);
}
void scaleRow(ConstRow in, float scale, float offset, Row out) {
  HWY_DYNAMIC_DISPATCH(scaleKernel)(in, scale, offset, out);
}
void blendRows(ConstRow a, ConstRow b, Blend how, Row out) { HWY_DYNAMIC_DISPATCH(blendKernel)(a, b, how, out); }
void multiplyRows(ConstRow a, ConstRow b, Row out) { HWY_DYNAMIC_DISPATCH(multiplyKernel)(a, b, out); }
void addProduct(ConstRow a, ConstRow b, Row sum) { HWY_DYNAMIC_DISPATCH(addProductKernel)(a, b, sum); }
void lowerByExcess(Row row, ConstRow other, float bar) { HWY_DYNAMIC_DISPATCH(excessKernel)(row, other, bar); }
void clampRow(Row row, float limit) { HWY_DYNAMIC_DISPATCH(clampKernel)(row, limit); }
void sumAndDifference(Row a, Row b, float scale) { HWY_DYNAMIC_DISPATCH(sumAndDifferenceKernel)(a, b, scale); }
void decibelsToLinear(ConstRow in, Row out) { HWY_DYNAMIC_DISPATCH(linearKernel)(in, out); }
void multiplySpectra(ConstBlock a, ConstBlock b, Row product) { HWY_DYNAMIC_DISPATCH(spectraKernel)(a, b, product); }
void raiseToCrests(ConstBlock phases, Row peak) { HWY_DYNAMIC_DISPATCH(crestKernel)(phases, peak); }
void swapRows(Row a, Row b) { HWY_DYNAMIC_DISPATCH(swapKernel)(a, b); }
float peakOf(ConstRow row) { return HWY_DYNAMIC_DISPATCH(peakKernel)(row); }
Extent extentOf(ConstRow row) { return HWY_DYNAMIC_DISPATCH(extentKernel)(row); }

}  // namespace bandpress
#endif
