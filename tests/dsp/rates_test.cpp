#include <gtest/gtest.h>
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "bandpress/dsp/targets.h"

#include "dsp/rates/slicer.h"
#include "dsp/rates/upsampler.h"

namespace bandpress::test {

namespace {

using std::numbers::pi;

constexpr double kMillionth = 1e-6;  // -120 dB

/// The largest error, in any frame, of the signal of one bin with a gain of 1.
double sliceError(const Slicer& slicer, const std::vector<Slice>& slices, std::size_t bin) {
  constexpr std::size_t kFirst = 5;
  const std::size_t size = slicer.coarseSize();
  Buffer spectrum{1, 8 * size};
  spectrum[0][2 * bin] = 1.0F;
  Buffer coarse{2, 2 * size};
  Buffer out{2, 10 * kVectorFrames};
  for (const Slice& slice : slices) {
    slicer.toCoarse(slice, spectrum[0].data(), coarse[0], coarse[1]);
    slicer.spread(slice, coarse[1], kFirst, true, out.block());
  }
  const auto frames = static_cast<double>(size * kVectorFrames);
  double worst = 0.0;
  for (std::size_t n = 0; n < out[0].size(); ++n) {
    const auto wanted = std::polar(1.0, 2.0 * pi * static_cast<double>(bin * (kFirst * kVectorFrames + n)) / frames);
    worst = std::max(worst, std::abs(std::complex<double>{out[0][n], out[1][n]} * frames - wanted));
  }
  return worst;
}

TEST(Slicer, EveryBinOfAWideBandComesOutAsItsOwnTone) {
  const Slicer slicer{2048, 1};
  const Passband passband{.firstBin = 37, .gains = std::vector<double>(215, 1.0)};
  const std::vector<Slice> slices = slicer.slicesOf(passband);
  ASSERT_EQ(slices.size(), 3U);
  for (const std::string& target : simdTargets()) {
    useSimdTarget(target);
    for (std::size_t bin = 37; bin < 252; ++bin)
      ASSERT_LT(sliceError(slicer, slices, bin), toLinear({-115.0})) << target << ", bin " << bin;
  }
  useSimdTarget(simdTargets().front());
}

/// Two blocks of a signal, whose samples come from their time in frames at the high rate. Returns the second.
template <class Wave>
Buffer raised(Upsampler::Kind kind, std::size_t step, std::size_t frames, const Wave& wave) {
  const Pace pace{frames, 1};
  const std::size_t latency = Upsampler::leastLatency(kind, step);
  Upsampler upsampler{kind, 1, step, latency, pace};
  Scratch workspace = Upsampler::workspace(pace);
  Buffer in{1, frames / step};
  Buffer out{1, frames};
  Relay::run(1, [&](const Turn& turn) {
    const double start = static_cast<double>(latency) - (turn.index == 0 ? static_cast<double>(frames) : 0.0);
    for (std::size_t n = 0; n < in[0].size(); ++n)
      in[0][n] = static_cast<float>(wave(start + static_cast<double>(n * step)));
    upsampler.process(turn, in.block(), workspace[turn], [&](std::size_t row) { return out[row]; });
    return turn.index == 0;
  });
  return out;
}

TEST(Upsampler, AToneInThePassbandComesOutAsIfSampledAtTheHighRate) {
  for (const std::size_t step : {1U, 2U, 4U, 32U}) {
    for (const double fraction : {0.0, 0.13, 0.37, Upsampler::kPassband}) {
      const auto wave = [&](double time) { return std::cos(2.0 * pi * fraction * time / static_cast<double>(step)); };
      const Buffer out = raised(Upsampler::Kind::Audio, step, 96 * step, wave);
      for (std::size_t n = 0; n < out[0].size(); ++n)
        ASSERT_NEAR(out[0][n], wave(static_cast<double>(n)), kMillionth) << step << ", " << fraction;
    }
  }
}

TEST(Upsampler, LinesTurnAStepIntoARamp) {
  const Buffer out = raised(Upsampler::Kind::Lines, 8, 512, [](double time) { return time > 100.0 ? 1.0 : 0.0; });
  for (std::size_t n = 0; n < 512; ++n)
    ASSERT_EQ(out[0][n], std::clamp((static_cast<float>(n) - 96.0F) / 8.0F, 0.0F, 1.0F));
}

}  // namespace

}  // namespace bandpress::test
