#include "support/signals.h"

#include <algorithm>
#include <bit>
#include <numbers>
#include <random>

namespace bandpress::test {

using std::numbers::pi;

namespace {

void transform(Spectrum& x) {
  const std::size_t size = x.size();
  Spectrum twiddles(size / 2);
  for (std::size_t k = 0; k < size / 2; ++k)
    twiddles[k] = std::polar(1.0, -2.0 * pi * static_cast<double>(k) / static_cast<double>(size));
  Spectrum next(size);
  for (std::size_t stride = 1; stride < size; stride *= 2) {
    for (std::size_t k = 0; k < size / 2; ++k) {
      const std::size_t start = k & ~(stride - 1);
      next[k + start] = x[k] + x[k + size / 2];
      next[k + start + stride] = (x[k] - x[k + size / 2]) * twiddles[start];
    }
    x.swap(next);
  }
}

}  // namespace

std::vector<float> tone(Hertz frequency, double amplitude, Seconds length, Hertz rate) {
  std::vector<float> samples(framesIn(length, rate));
  for (std::size_t n = 0; n < samples.size(); ++n)
    samples[n] = static_cast<float>(amplitude * std::sin(2.0 * pi * (frequency / rate) * static_cast<double>(n)));
  return samples;
}

std::vector<float> silence(Seconds length, Hertz rate) { return std::vector<float>(framesIn(length, rate)); }

std::vector<float> impulse(std::size_t position, std::size_t frames, float height) {
  std::vector<float> samples(frames);
  samples.at(position) = height;
  return samples;
}

std::vector<float> joined(const Channels& parts) {
  std::vector<float> whole;
  for (const auto& part : parts) whole.insert(whole.end(), part.begin(), part.end());
  return whole;
}

Channels scaled(Channels audio, Decibels gain) {
  const auto factor = static_cast<float>(toLinear(gain));
  for (auto& channel : audio)
    for (float& sample : channel) sample *= factor;
  return audio;
}

Channels bursts(std::size_t channels, std::size_t frames, Hertz rate, unsigned seed) {
  std::mt19937 random{seed};
  const auto uniform = [&] { return static_cast<double>(random()) / 2147483648.0 - 1.0; };
  Channels audio(channels, std::vector<float>(frames));
  for (auto& channel : audio) {
    const double speed = 2.0 * pi * (5.0 + uniform()) / rate.value;
    const double phase = uniform();
    for (std::size_t n = 0; n < frames; ++n)
      channel[n] =
          static_cast<float>(uniform() * std::pow(10.0, std::sin(speed * static_cast<double>(n) + phase) - 1.0));
  }
  return audio;
}

Spectrum spectrumOf(const Signal& signal, std::size_t size) {
  Spectrum spectrum(signal.begin(), signal.end());
  spectrum.resize(size);
  transform(spectrum);
  return spectrum;
}

Signal signalOf(Spectrum spectrum) {
  for (auto& bin : spectrum) bin = std::conj(bin);
  transform(spectrum);
  Signal signal(spectrum.size());
  for (std::size_t n = 0; n < signal.size(); ++n) signal[n] = spectrum[n].real() / static_cast<double>(signal.size());
  return signal;
}

Decibels residual(const Channels& actual, const Channels& expected) {
  if (actual.size() != expected.size()) return {HUGE_VAL};
  double error = 0.0;
  double energy = 0.0;
  for (std::size_t c = 0; c < actual.size(); ++c) {
    if (actual[c].size() != expected[c].size()) return {HUGE_VAL};
    for (std::size_t n = 0; n < actual[c].size(); ++n) {
      error += std::norm(static_cast<double>(actual[c][n]) - expected[c][n]);
      energy += std::norm(static_cast<double>(expected[c][n]));
    }
  }
  return error == 0.0 ? kSilence : toDecibels(std::sqrt(error / energy));
}

Decibels peakBetween(const std::vector<float>& samples, Seconds from, Seconds to, Hertz rate) {
  float peak = 0.0F;
  for (std::size_t n = framesIn(from, rate); n < framesIn(to, rate); ++n)
    peak = std::max(peak, std::abs(samples.at(n)));
  return toDecibels(peak);
}

Decibels truePeak(const std::vector<float>& samples) {
  constexpr int kPhases = 16;
  const std::size_t size = std::bit_ceil(2 * samples.size());
  const Spectrum spectrum = spectrumOf({samples.begin(), samples.end()}, size);
  double peak = 0.0;
  for (int phase = 0; phase < kPhases; ++phase) {
    Spectrum shifted = spectrum;
    for (std::size_t k = 0; k < size; ++k) {
      const double frequency = static_cast<double>(k) / static_cast<double>(size) - (k > size / 2 ? 1.0 : 0.0);
      shifted[k] *= std::polar(1.0, 2.0 * pi * frequency * phase / kPhases);
    }
    for (const double sample : signalOf(shifted)) peak = std::max(peak, std::abs(sample));
  }
  return toDecibels(peak);
}

}  // namespace bandpress::test
