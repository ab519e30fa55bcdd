#include "support/limiter_twin.h"

#include <algorithm>
#include <bit>
#include <numbers>
#include <numeric>
#include <span>

namespace bandpress::twin {

using test::Signal;

namespace {

using std::numbers::pi;

struct Reconstruction {
  int reach;
  double stopband;
  double cutoff;
};

/// The signal `advance` frames later, through a sinc in a Kaiser window.
Signal interpolated(test::Spectrum spectrum, const Reconstruction& filter, double advance) {
  const double beta = 0.1102 * (filter.stopband - 8.7);
  Signal taps(spectrum.size());
  for (int n = -filter.reach; n <= filter.reach; ++n) {
    const double time = n + advance;
    const double inside = 1.0 - std::pow(time / filter.reach, 2.0);
    if (inside < 0.0) continue;
    const double sinc = time == 0.0 ? 2.0 * filter.cutoff : std::sin(2.0 * pi * filter.cutoff * time) / (pi * time);
    taps[static_cast<std::size_t>(n + std::ssize(taps)) % taps.size()] =
        sinc * std::cyl_bessel_i(0.0, beta * std::sqrt(inside)) / std::cyl_bessel_i(0.0, beta);
  }
  const test::Spectrum response = test::spectrumOf(taps, taps.size());
  for (std::size_t k = 0; k < spectrum.size(); ++k) spectrum[k] *= response[k];
  return test::signalOf(spectrum);
}

/// The height of the parabola through three points, if its vertex is nearest to the middle one; else that one's.
double crest(double before, double here, double after) {
  const double vertex = (before - after) / (2.0 * (before - 2.0 * here + after));
  return std::abs(here) + (std::abs(vertex) < 0.5 ? std::abs((before - after) * vertex / 4.0) : 0.0);
}

/// Applies `fold` to the frames from `back` before each frame to `ahead` after it. Zeros surround the signal.
template <class Fold>
Signal sliding(const Signal& x, std::size_t back, std::size_t ahead, const Fold& fold) {
  Signal padded(back + x.size() + ahead);
  std::ranges::copy(x, &padded[back]);
  Signal y(x.size());
  for (std::size_t n = 0; n < y.size(); ++n) y[n] = fold(std::span{padded}.subspan(n, back + 1 + ahead));
  return y;
}

double most(std::span<double> x) { return std::ranges::max(x); }
double least(std::span<double> x) { return std::ranges::min(x); }
double mean(std::span<double> x) { return std::accumulate(x.begin(), x.end(), 0.0) / static_cast<double>(x.size()); }

Signal reductionFor(Signal excess, const OutputSettings& output, Hertz rate) {
  constexpr std::size_t kGuard = 16;
  const auto frames = [&](double ms) { return framesIn(milliseconds(ms), rate); };
  const bool classic = output.limiter == LimiterType::Classic;
  const std::size_t ramp = std::max<std::size_t>(39, frames(classic ? 2.5 : 1.1));
  if (!classic) {
    Signal bed = sliding(excess, frames(13.0), frames(13.0), most);
    bed = sliding(bed, frames(20.0), frames(20.0), least);
    bed = sliding(bed, frames(25.0), frames(25.0), mean);
    for (std::size_t n = 0; n < bed.size(); ++n) excess[n] = std::max(excess[n], bed[n]);
  }
  Signal held = sliding(excess, kGuard + (classic ? frames(10.0) : 0), 2 * ramp + kGuard, most);
  const double pole = classic ? std::exp(-1.0 / (0.05 * rate.value)) : 0.0;
  for (std::size_t n = 1; n < held.size(); ++n) held[n] += pole * std::max(held[n - 1] - held[n], 0.0);
  return sliding(sliding(held, ramp, 0, mean), ramp, 0, mean);
}

}  // namespace

Signal truePeaks(const Channels& audio) {
  Signal peaks(audio[0].size());
  for (const auto& channel : audio) {
    const test::Spectrum spectrum = test::spectrumOf({channel.begin(), channel.end()}, std::bit_ceil(peaks.size()));
    for (const Reconstruction filter : {Reconstruction{1024, 70.0, 0.5}, Reconstruction{80, 100.0, 0.478}}) {
      std::vector<Signal> phases;
      for (int sixths = -3; sixths <= 4; ++sixths) phases.push_back(interpolated(spectrum, filter, sixths / 6.0));
      for (std::size_t p = 1; p + 1 < phases.size(); ++p)
        for (std::size_t n = 0; n < peaks.size(); ++n)
          peaks[n] = std::max(peaks[n], crest(phases[p - 1][n], phases[p][n], phases[p + 1][n]));
    }
  }
  return peaks;
}

Channels limit(const OutputSettings& output, const Channels& audio, Hertz rate) {
  const std::vector<float> padding(1024 + framesIn(milliseconds(40.0), rate));
  Channels padded;
  for (const auto& channel : audio) padded.push_back(test::joined({padding, channel, padding}));
  Signal excess = truePeaks(padded);
  const Decibels ceiling = output.ceiling.value_or(Decibels{HUGE_VAL}) - Decibels{0.01};
  for (double& value : excess) value = std::max(0.0, (toDecibels(value) - ceiling).value);
  const Signal reduction = reductionFor(excess, output, rate);
  Channels limited = audio;
  for (auto& channel : limited)
    for (std::size_t n = 0; n < channel.size(); ++n)
      channel[n] = static_cast<float>(channel[n] * toLinear({-reduction[padding.size() + n]}));
  return limited;
}

}  // namespace bandpress::twin
