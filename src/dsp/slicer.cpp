#include "dsp/slicer.h"

#include <algorithm>
#include <complex>
#include <numbers>
#include <numeric>

#include "bandpress/dsp/fir.h"
#include "bandpress/dsp/rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/slicer.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

constexpr std::size_t kTaps = Slicer::kBefore + 1 + Slicer::kAfter;

constexpr std::size_t kMostCoarse = roundUp(Slicer::kMostFrames / kVectorFrames + kTaps, kVectorFrames);

/// The lanes are the frames between two coarse samples, so nothing is shuffled.
template <bool kComplex, bool kAdds>
void spreadAs(const float* window, const ConstBlock& carrier, const float* coarse, const Block& out) {
  const Floats d;
  const std::size_t frames = out.frames();
  const float* cosines = carrier[0].data();
  const float* sines = carrier[1].data();
  HWY_ALIGN float inPhase[kMostCoarse];
  HWY_ALIGN float quadrature[kMostCoarse];
  for (std::size_t k = 0; k < frames / kVectorFrames + kTaps - 1; k += kWidth) {
    Vector a;
    Vector b;
    hn::LoadInterleaved2(d, coarse + 2 * k, a, b);
    const Vector cosine = hn::Load(d, cosines + Slicer::kMostFrames + k);
    const Vector sine = hn::Load(d, sines + Slicer::kMostFrames + k);
    hn::Store(hn::MulAdd(b, sine, a * cosine), d, inPhase + k);
    hn::Store(hn::NegMulAdd(a, sine, b * cosine), d, quadrature + k);
  }
  float* real = out[0].data();
  float* imaginary = out[out.rows() - 1].data();
  for (std::size_t lane = 0; lane < kVectorFrames; lane += kWidth) {
    Vector taps[kTaps];
#pragma GCC unroll 8
    for (std::size_t t = 0; t < kTaps; ++t) taps[t] = hn::Load(d, window + t * kVectorFrames + lane);
    for (std::size_t k = 0, at = lane; at < frames; ++k, at += kVectorFrames) {
      Vector a = hn::Set(d, inPhase[k]) * taps[0];
      Vector b = hn::Set(d, quadrature[k]) * taps[0];
#pragma GCC unroll 8
      for (std::size_t t = 1; t < kTaps; ++t) {
        a = hn::MulAdd(hn::Set(d, inPhase[k + t]), taps[t], a);
        b = hn::MulAdd(hn::Set(d, quadrature[k + t]), taps[t], b);
      }
      const Vector cosine = hn::Load(d, cosines + at);
      const Vector sine = hn::Load(d, sines + at);
      hn::Store(hn::NegMulAdd(b, sine, kAdds ? hn::MulAdd(a, cosine, hn::Load(d, real + at)) : a * cosine), d,
                real + at);
      if constexpr (kComplex)
        hn::Store(hn::MulAdd(b, cosine, kAdds ? hn::MulAdd(a, sine, hn::Load(d, imaginary + at)) : a * sine), d,
                  imaginary + at);
    }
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
