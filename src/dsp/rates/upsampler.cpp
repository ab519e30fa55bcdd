#include "dsp/rates/upsampler.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rates/upsampler.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

/// Reads as far around `in` as there are taps, which are an even number.
void doubleKernel(ConstRow taps, ConstRow in, float* out) {
  const Floats d;
  for (std::size_t i = 0; i < in.size(); i += kWidth) {
    const float* before = in.data() + i;
    // The small outer taps go first, for the sake of rounding.
    Vector even = hn::Zero(d);
    Vector odd = hn::Zero(d);
    for (std::size_t t = taps.size(); t > 0; t -= 2) {
      odd = hn::MulAdd(hn::Set(d, taps[t - 1]), hn::LoadU(d, before + 1 - t) + hn::LoadU(d, before + t), odd);
      even = hn::MulAdd(hn::Set(d, taps[t - 2]), hn::LoadU(d, before + 2 - t) + hn::LoadU(d, before + t - 1), even);
    }
    hn::StoreInterleaved2(hn::LoadU(d, before), even + odd, d, out + 2 * i);
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

namespace {

/// No stage's margins take more room in the workspace.
constexpr std::size_t kMostMargin = 4 * kVectorFrames;

/// `held` is the highest frequency in the input, as a fraction of its rate.
std::vector<float> halfBand(double held) {
  constexpr Decibels kRejection{140.0};
  const std::size_t order = roundUp(KaiserDesign::orderFor(kRejection, Hertz{1.0 - 2.0 * held}, Hertz{2.0}), 8);
  const Taps lowpass = KaiserDesign{order, kRejection}.lowpass(0.25);
  double sum = 0.0;
  for (std::size_t n = 1; n < order; n += 2) sum += lowpass[n];
  // Later stages see little but 0 Hz, so that is where the gain is made exact.
  std::vector<float> taps;
  for (std::size_t n = order / 2 + 1; n < order; n += 2) taps.push_back(static_cast<float>(lowpass[n] / sum));
  return taps;
}

}  // namespace

HWY_EXPORT(doubleKernel);

Upsampler::Upsampler(Kind kind, std::size_t rows, std::size_t step, std::size_t latency, const Pace& pace)
    : doublings_{doublingsFor(kind, step)},
      history_{rows, latency / step + reachOf(doublings_), {pace.blockFrames / step, pace.workers}} {}

std::vector<Upsampler::Doubling> Upsampler::doublingsFor(Kind kind, std::size_t step) {
  std::vector<Doubling> doublings;
  for (std::size_t factor = 1; factor < step; factor *= 2) {
    const double held = kPassband / static_cast<double>(factor);
    doublings.push_back({kind == Kind::Audio ? halfBand(held) : std::vector{0.5F, 0.0F}});
  }
  for (std::size_t later = doublings.size(); later > 1; --later) {
    const Doubling& next = doublings[later - 1];
    doublings[later - 2].margin = roundUp(next.margin + next.taps.size(), kVectorFrames) / 2;
  }
  return doublings;
}

/// The samples at the low rate that a result needs on each side.
std::size_t Upsampler::reachOf(const std::vector<Doubling>& doublings) {
  return doublings.empty() ? 0 : doublings.front().margin + doublings.front().taps.size();
}

std::size_t Upsampler::leastLatency(Kind kind, std::size_t step) { return reachOf(doublingsFor(kind, step)) * step; }

Scratch Upsampler::workspace(const Pace& pace) { return {2, {pace.blockFrames / 2 + 2 * kMostMargin, pace.workers}}; }

void Upsampler::process(const Turn& turn, ConstBlock in, Block workspace, const std::function<Row(std::size_t)>& out) {
  const ConstBlock extended = history_.extend(turn, in);
  for (std::size_t row = 0; row < in.rows(); ++row) {
    const float* first = &extended[row][reachOf(doublings_)];
    std::size_t frames = in.frames();
    if (doublings_.empty()) std::copy_n(first, frames, out(row).data());
    for (std::size_t stage = 0; stage < doublings_.size(); ++stage, frames *= 2) {
      const auto& [taps, margin] = doublings_[stage];
      float* doubled = (stage + 1 == doublings_.size() ? out(row) : workspace[stage % 2]).data();
      HWY_DYNAMIC_DISPATCH(doubleKernel)(taps, {first - margin, frames + 2 * margin}, doubled);
      first = doubled + 2 * margin;
    }
  }
}

}  // namespace bandpress
#endif
