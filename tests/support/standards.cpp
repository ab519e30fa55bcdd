#include "support/standards.h"

#include <ebur128.h>
#include <algorithm>
#include <numbers>

#include "support/twin.h"

namespace bandpress::test {

namespace {

using std::numbers::pi;

constexpr std::size_t kCaseFrames = 3000;

/// Fades in and out over 10 ms.
std::vector<float> tapered(const Signal& x) {
  std::vector<float> samples(x.size());
  for (std::size_t n = 0; n < x.size(); ++n)
    samples[n] = static_cast<float>(x[n] * std::min(1.0, static_cast<double>(std::min(n, x.size() - 1 - n)) / 480.0));
  return samples;
}

std::vector<float> sineCase(double period, double amplitude, double degrees) {
  Signal x(kCaseFrames);
  for (std::size_t n = 0; n < x.size(); ++n)
    x[n] = amplitude * std::sin(2.0 * pi * (static_cast<double>(n) / period + degrees / 360.0));
  return tapered(x);
}

/// One cycle of a quarter of the rate inside a tone of a sixth, made at four times the rate.
std::vector<float> singleCycleCase(std::size_t offset) {
  constexpr std::size_t kSize = 16384;
  Signal fast(4 * kCaseFrames);
  for (std::size_t n = 0; n < fast.size(); ++n) {
    const double time = static_cast<double>(n) - 2.0 * kCaseFrames;
    const bool inside = time >= 0.0 && time < 16.0;
    fast[n] =
        inside ? std::sin(2.0 * pi * time / 16.0) : 0.5 * std::sin(2.0 * pi * (time < 0.0 ? time : time - 16.0) / 24.0);
  }
  Spectrum spectrum = spectrumOf(fast, kSize);
  std::fill(spectrum.begin() + kSize / 8, spectrum.end() - kSize / 8 + 1, 0.0);
  fast = signalOf(spectrum);
  Signal x(kCaseFrames);
  for (std::size_t n = 0; n < x.size(); ++n) x[n] = fast[4 * n + offset];
  return tapered(x);
}

}  // namespace

double libebur128Loudness(const Channels& audio, Hertz rate) {
  std::vector<float> frames;
  for (std::size_t n = 0; n < audio[0].size(); ++n)
    for (const auto& channel : audio) frames.push_back(channel[n]);
  ebur128_state* state =
      ebur128_init(static_cast<unsigned>(audio.size()), static_cast<unsigned long>(rate.value), EBUR128_MODE_I);
  ebur128_add_frames_float(state, frames.data(), audio[0].size());
  double loudness = 0.0;
  ebur128_loudness_global(state, &loudness);
  ebur128_destroy(&state);
  return loudness;
}

std::vector<TruePeakCase> ebuTruePeakCases() {
  std::vector<TruePeakCase> cases{{15, sineCase(4.0, 0.5, 0.0), {-6.0}},
                                  {16, sineCase(4.0, 0.5, 45.0), {-6.0}},
                                  {17, sineCase(6.0, 0.5, 60.0), {-6.0}},
                                  {18, sineCase(8.0, 0.5, 67.5), {-6.0}},
                                  {19, sineCase(4.0, 1.41, 45.0), {3.0}}};
  for (int offset = 0; offset < 4; ++offset)
    cases.push_back({20 + offset, singleCycleCase(static_cast<std::size_t>(offset)), {0.0}});
  return cases;
}

Channels recordedBursts(std::size_t channels, std::size_t frames, Hertz rate) {
  Channels audio = bursts(channels, frames, rate);
  for (auto& channel : audio) {
    const Signal filtered = twin::butterworth({channel.begin(), channel.end()}, 8, false, rate * (22.0 / 48.0), rate);
    channel.assign(filtered.begin(), filtered.end());
  }
  return audio;
}

}  // namespace bandpress::test
