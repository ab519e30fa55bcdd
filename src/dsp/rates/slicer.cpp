#include "dsp/rates/slicer.h"

#include <algorithm>
#include <complex>
#include <numbers>
#include <numeric>

#include "bandpress/dsp/fir.h"
#include "bandpress/dsp/rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rates/slicer.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

constexpr std::size_t kTaps = Slicer::kBefore + 1 + Slicer::kAfter;

constexpr std::size_t kMostCoarse = roundUp(Slicer::kMostFrames / kVectorFrames + kTaps, kVectorFrames);

struct SpreadRows {
  const float* inPhase;
  const float* quadrature;
  const float* cosines;
  const float* sines;
  float* real;
  float* imaginary;
};

/// The lanes are the frames between two coarse samples, so nothing is shuffled. Neighbouring vectors share most of
/// their coarse samples, so several at once save loads.
template <bool kComplex, bool kAdds, std::size_t kVectors>
HWY_INLINE void spreadVectors(const Vector (&taps)[kTaps], const SpreadRows& rows, std::size_t first,
                              std::size_t lane) {
  const Floats d;
  Vector a[kVectors];
  Vector b[kVectors];
#pragma GCC unroll 4
  for (std::size_t v = 0; v < kVectors; ++v) a[v] = b[v] = hn::Zero(d);
#pragma GCC unroll 16
  for (std::size_t k = 0; k < kTaps + kVectors - 1; ++k) {
    const Vector x = hn::Set(d, rows.inPhase[first + k]);
    const Vector y = hn::Set(d, rows.quadrature[first + k]);
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kVectors; ++v) {
      if (k < v || k - v >= kTaps) continue;
      a[v] = hn::MulAdd(x, taps[k - v], a[v]);
      b[v] = hn::MulAdd(y, taps[k - v], b[v]);
    }
  }
#pragma GCC unroll 4
  for (std::size_t v = 0; v < kVectors; ++v) {
    const std::size_t at = (first + v) * kVectorFrames + lane;
    const Vector cosine = hn::Load(d, rows.cosines + at);
    const Vector sine = hn::Load(d, rows.sines + at);
    const Vector real = kAdds ? hn::MulAdd(a[v], cosine, hn::Load(d, rows.real + at)) : a[v] * cosine;
    hn::Store(hn::NegMulAdd(b[v], sine, real), d, rows.real + at);
    if constexpr (kComplex) {
      const Vector imaginary = kAdds ? hn::MulAdd(a[v], sine, hn::Load(d, rows.imaginary + at)) : a[v] * sine;
      hn::Store(hn::MulAdd(b[v], cosine, imaginary), d, rows.imaginary + at);
    }
  }
}

template <bool kComplex, bool kAdds>
void spreadAs(const float* window, const ConstBlock& carrier, const float* coarse, const Block& out) {
  const Floats d;
  const std::size_t vectors = out.frames() / kVectorFrames;
  const float* cosines = carrier[0].data();
  const float* sines = carrier[1].data();
  HWY_ALIGN float inPhase[kMostCoarse];
  HWY_ALIGN float quadrature[kMostCoarse];
  for (std::size_t k = 0; k < vectors + kTaps - 1; k += kWidth) {
    Vector a;
    Vector b;
    hn::LoadInterleaved2(d, coarse + 2 * k, a, b);
    const Vector cosine = hn::Load(d, cosines + Slicer::kMostFrames + k);
    const Vector sine = hn::Load(d, sines + Slicer::kMostFrames + k);
    hn::Store(hn::MulAdd(b, sine, a * cosine), d, inPhase + k);
    hn::Store(hn::NegMulAdd(a, sine, b * cosine), d, quadrature + k);
  }
  constexpr std::size_t kAtOnce = 4;
  const SpreadRows rows{inPhase, quadrature, cosines, sines, out[0].data(), out[out.rows() - 1].data()};
  for (std::size_t lane = 0; lane < kVectorFrames; lane += kWidth) {
    Vector taps[kTaps];
#pragma GCC unroll 8
    for (std::size_t t = 0; t < kTaps; ++t) taps[t] = hn::Load(d, window + t * kVectorFrames + lane);
    std::size_t k = 0;
    for (; k + kAtOnce <= vectors; k += kAtOnce) spreadVectors<kComplex, kAdds, kAtOnce>(taps, rows, k, lane);
    for (; k < vectors; ++k) spreadVectors<kComplex, kAdds, 1>(taps, rows, k, lane);
  }
}

void spreadKernel(const float* window, const ConstBlock& carrier, const float* coarse, bool adds, const Block& out) {
  if (out.rows() == 2) return (adds ? spreadAs<true, true> : spreadAs<true, false>)(window, carrier, coarse, out);
  return (adds ? spreadAs<false, true> : spreadAs<false, false>)(window, carrier, coarse, out);
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

namespace {

using HWY_NAMESPACE::kMostCoarse;
using HWY_NAMESPACE::kTaps;
using std::numbers::pi;

// Distances from a slice's centre, as fractions of the coarse rate. A bin's images are 120 dB down within the first
// and 35 dB down within the second, which is enough for a skirt.
constexpr double kCoreReach = 0.28;
constexpr double kSkirtReach = 0.41;
/// Puts the first zero of the window's transform on the nearest image of the core.
constexpr double kBeta = 17.9;

/// The transform of the Kaiser window, but for a factor.
double windowGain(double distance) {
  const double root = std::sqrt(kBeta * kBeta - std::pow(pi * kTaps * distance, 2));
  return std::sinh(root) / root;
}

/// In radians.
void writeTone(double start, double step, Block rows) {
  const std::complex<double> turn = std::polar(1.0, step);
  std::complex<double> tone = std::polar(1.0, start);
  for (std::size_t n = 0; n < rows.frames(); ++n, tone *= turn) {
    rows[0][n] = static_cast<float>(tone.real());
    rows[1][n] = static_cast<float>(tone.imag());
  }
}

std::ptrdiff_t wrapped(std::ptrdiff_t bin, std::size_t size) {
  const auto period = static_cast<std::ptrdiff_t>(size);
  return (bin % period + period) % period;
}

}  // namespace

HWY_EXPORT(spreadKernel);

Slicer::Slicer(std::size_t size, std::size_t step)
    : size_{size}, fft_{size / step / kVectorFrames}, window_{1, kTaps * kVectorFrames} {
  const Taps window = kaiserWindow(kTaps * kVectorFrames, kBeta);
  const double mean = std::accumulate(window.begin(), window.end(), 0.0) / kVectorFrames;
  // The oldest coarse sample comes first, and is the furthest behind.
  for (std::size_t t = 0; t < kTaps; ++t)
    for (std::size_t frame = 0; frame < kVectorFrames; ++frame)
      window_[0][t * kVectorFrames + frame] =
          static_cast<float>(window[(kTaps - 1 - t) * kVectorFrames + frame] / mean);
}

std::vector<Slice> Slicer::slicesOf(const Passband& passband) const {
  const auto bins = static_cast<double>(coarseSize());
  const auto reach = [&](std::ptrdiff_t skirt) {
    return std::min(static_cast<double>(skirt) + kCoreReach * bins, kSkirtReach * bins);
  };
  const std::ptrdiff_t end = passband.firstBin + std::ssize(passband.gains);
  const double lowest = static_cast<double>(passband.firstBin) + reach(passband.lowSkirt);
  const double highest = static_cast<double>(end - 1) - reach(passband.highSkirt);
  if (highest <= lowest) {
    std::vector<Slice> whole;
    whole.push_back(sliceAt((lowest + highest) / 2.0, passband.firstBin, end, passband));
    return whole;
  }
  const auto cuts = static_cast<int>(std::ceil((highest - lowest) / (2.0 * kCoreReach * bins)));
  const double spacing = (highest - lowest) / cuts;
  std::vector<Slice> slices;
  std::ptrdiff_t from = passband.firstBin;
  for (int s = 0; s <= cuts; ++s) {
    const double centre = lowest + s * spacing;
    const std::ptrdiff_t to = s == cuts ? end : static_cast<std::ptrdiff_t>(std::ceil(centre + spacing / 2.0));
    slices.push_back(sliceAt(centre, from, to, passband));
    from = to;
  }
  return slices;
}

Slice Slicer::sliceAt(double centre, std::ptrdiff_t from, std::ptrdiff_t to, const Passband& passband) const {
  const auto bins = static_cast<double>(coarseSize());
  Slice slice{from - wrapped(from, kBinsPerVector), {1, 2 * coarseSize()}, {2, kMostFrames + kMostCoarse}};
  const double scale = windowGain(0.0) / static_cast<double>(size_);
  for (std::ptrdiff_t bin = from; bin < to; ++bin) {
    const double gain = passband.gains[static_cast<std::size_t>(bin - passband.firstBin)];
    const double weight = gain * scale / windowGain((static_cast<double>(bin) - centre) / bins);
    std::ranges::fill(slice.weights[0].subspan(2 * static_cast<std::size_t>(bin - slice.firstBin), 2),
                      static_cast<float>(weight));
  }
  const double turn = 2.0 * pi * centre / bins;
  writeTone(turn * kBefore, turn / kVectorFrames, slice.carrier.block().frames(0, kMostFrames));
  writeTone(0.0, turn, slice.carrier.block().frames(kMostFrames, kMostCoarse));
  return slice;
}

void Slicer::toCoarse(const Slice& slice, const float* binZero, Row work, Row coarse) const {
  // Each bin goes to its alias at the coarse rate, so the samples keep their carrier.
  const ConstRow weights = slice.weights[0];
  const ConstRow bins{binZero + 2 * slice.firstBin, weights.size()};
  const auto turned = 2 * static_cast<std::size_t>(wrapped(slice.firstBin, coarseSize()));
  const std::size_t straight = weights.size() - turned;
  multiplyRows(bins.first(straight), weights.first(straight), work.subspan(turned, straight));
  multiplyRows(bins.last(turned), weights.last(turned), work.first(turned));
  fft_.inverse(work, coarse);
}

void Slicer::spread(const Slice& slice, ConstRow coarse, std::size_t first, bool adds, const Block& out) const {
  HWY_DYNAMIC_DISPATCH(spreadKernel)
  (window_[0].data(), slice.carrier.block(), &coarse[2 * (first - kBefore)], adds, out);
}

}  // namespace bandpress
#endif
