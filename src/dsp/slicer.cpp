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

/// The lanes are the frames between two coarse samples, so nothing is shuffled.
template <bool kComplex, bool kAdds>
void spreadAs(ConstBlock taps, const float* coarse, Block out) {
  const Floats d;
  float* real = out[0].data();
  float* imaginary = out[out.rows() - 1].data();
  for (std::size_t lane = 0; lane < kVectorFrames; lane += kWidth) {
    Vector cosines[kTaps];
    Vector sines[kTaps];
#pragma GCC unroll 8
    for (std::size_t t = 0; t < kTaps; ++t) {
      cosines[t] = hn::Load(d, &taps[0][t * kVectorFrames + lane]);
      sines[t] = hn::Load(d, &taps[1][t * kVectorFrames + lane]);
    }
    const float* pairs = coarse;
    for (std::size_t at = lane; at < out.frames(); at += kVectorFrames, pairs += 2) {
      Vector ac = kAdds ? hn::Load(d, real + at) : hn::Zero(d);
      Vector as = kAdds && kComplex ? hn::Load(d, imaginary + at) : hn::Zero(d);
      Vector bs = hn::Zero(d);
      Vector bc = hn::Zero(d);
#pragma GCC unroll 8
      for (std::size_t t = 0; t < kTaps; ++t) {
        const Vector a = hn::Set(d, pairs[2 * t]);
        const Vector b = hn::Set(d, pairs[2 * t + 1]);
        ac = hn::MulAdd(a, cosines[t], ac);
        bs = hn::MulAdd(b, sines[t], bs);
        if constexpr (kComplex) {
          as = hn::MulAdd(a, sines[t], as);
          bc = hn::MulAdd(b, cosines[t], bc);
        }
      }
      hn::Store(ac - bs, d, real + at);
      if constexpr (kComplex) hn::Store(as + bc, d, imaginary + at);
    }
  }
}

void spreadKernel(ConstBlock taps, const float* coarse, bool adds, Block out) {
  if (out.rows() == 2) return (adds ? spreadAs<true, true> : spreadAs<true, false>)(taps, coarse, out);
  return (adds ? spreadAs<false, true> : spreadAs<false, false>)(taps, coarse, out);
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

namespace {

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

std::ptrdiff_t wrapped(std::ptrdiff_t bin, std::size_t size) {
  const auto period = static_cast<std::ptrdiff_t>(size);
  return (bin % period + period) % period;
}

}  // namespace

HWY_EXPORT(spreadKernel);

Slicer::Slicer(std::size_t size, std::size_t step)
    : size_{size}, fft_{size / step / kVectorFrames}, window_{kaiserWindow(kTaps * kVectorFrames, kBeta)} {
  const double mean = std::accumulate(window_.begin(), window_.end(), 0.0) / kVectorFrames;
  for (double& tap : window_) tap /= mean;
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
  Slice slice{from - wrapped(from, kBinsPerVector), {1, 2 * coarseSize()}, {2, kTaps * kVectorFrames}};
  const double scale = windowGain(0.0) / static_cast<double>(size_);
  for (std::ptrdiff_t bin = from; bin < to; ++bin) {
    const double gain = passband.gains[static_cast<std::size_t>(bin - passband.firstBin)];
    const double weight = gain * scale / windowGain((static_cast<double>(bin) - centre) / bins);
    std::ranges::fill(slice.weights[0].subspan(2 * static_cast<std::size_t>(bin - slice.firstBin), 2),
                      static_cast<float>(weight));
  }
  for (std::size_t t = 0; t < kTaps; ++t) {
    for (std::size_t frame = 0; frame < kVectorFrames; ++frame) {
      const std::size_t place = (kTaps - 1 - t) * kVectorFrames + frame;
      const double time = static_cast<double>(place) / kVectorFrames - kAfter;
      const std::complex<double> tap = std::polar(window_[place], 2.0 * pi * centre / bins * time);
      slice.taps[0][t * kVectorFrames + frame] = static_cast<float>(tap.real());
      slice.taps[1][t * kVectorFrames + frame] = static_cast<float>(tap.imag());
    }
  }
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

void Slicer::spread(const Slice& slice, ConstRow coarse, std::size_t first, bool adds, Block out) {
  HWY_DYNAMIC_DISPATCH(spreadKernel)(slice.taps.block(), &coarse[2 * (first - kBefore)], adds, out);
}

}  // namespace bandpress
#endif
