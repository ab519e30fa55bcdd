#include "support/talk.h"

#include <algorithm>
#include <numbers>
#include <random>

namespace bandpress::test {

namespace {

using std::numbers::pi;

std::vector<float> atLevel(std::vector<float> samples, Decibels level) {
  const Decibels gain = level - rmsOf(samples);
  return scaled({std::move(samples)}, gain)[0];
}

/// From 0 to 1, the same with every standard library.
double draw(std::mt19937& random) { return static_cast<double>(random()) / std::mt19937::max(); }

/// White noise through two poles.
std::vector<double> resonance(Hertz centre, Hertz width, std::size_t frames, Hertz rate, std::mt19937& random) {
  const double radius = std::exp(-pi * (width / rate));
  std::vector<double> samples(frames + 2);
  for (std::size_t i = 2; i < samples.size(); ++i)
    samples[i] = draw(random) - 0.5 + 2.0 * radius * std::cos(2.0 * pi * (centre / rate)) * samples[i - 1] -
                 radius * radius * samples[i - 2];
  return {samples.begin() + 2, samples.end()};
}

void renderTo(const Channels& audio, Hertz rate, const std::vector<std::unique_ptr<Stage>>& stages, Sink& sink,
              const Pace& pace) {
  render({*recordingOf(audio, rate).open(), nullptr, sink, audio.size(), 0}, stages, pace);
}

}  // namespace

std::vector<float> voice(Decibels level, Seconds length, Hertz rate, unsigned seed) {
  std::mt19937 random{seed};
  std::vector<float> samples;
  while (samples.size() < framesIn(length, rate)) {
    const std::size_t frames = framesIn({0.16 + 0.1 * draw(random)}, rate);
    const double height = toLinear({6.0 * draw(random)});
    const double pitch = 110.0 + 80.0 * draw(random);
    double phase = 0.0;
    for (std::size_t i = 0; i < frames; ++i) {
      const double part = static_cast<double>(i) / static_cast<double>(frames);
      phase += 2.0 * pi * pitch * (1.0 - 0.15 * part) / rate.value;
      double buzz = 0.0;
      for (int k = 1; k <= 6; ++k) buzz += std::sin(k * phase) / k;
      samples.push_back(static_cast<float>(height * std::sin(pi * part) * buzz));
    }
    samples.resize(samples.size() + framesIn({0.02 + 0.08 * draw(random)}, rate));
  }
  samples.resize(framesIn(length, rate));
  return atLevel(samples, level);
}

std::vector<float> whisper(Decibels level, Seconds length, Hertz rate, unsigned seed) {
  std::mt19937 random{seed};
  std::vector<float> samples;
  while (samples.size() < framesIn(length, rate)) {
    const std::size_t frames = framesIn({0.1 + 0.25 * draw(random)}, rate);
    const std::vector<double> breath = resonance({900.0 + 1500.0 * draw(random)}, {150.0}, frames, rate, random);
    for (std::size_t i = 0; i < frames; ++i)
      samples.push_back(
          static_cast<float>(breath[i] * std::sin(pi * static_cast<double>(i) / static_cast<double>(frames))));
    samples.resize(samples.size() + framesIn({0.02 + 0.08 * draw(random)}, rate));
  }
  samples.resize(framesIn(length, rate));
  return atLevel(samples, level);
}

std::vector<float> sung(Decibels level, Hertz pitch, Seconds length, Hertz rate) {
  std::vector<float> samples = silence(length, rate);
  for (int k = 1; k <= 6; ++k) samples = mixed(samples, tone(pitch * k, 1.0 / k, length, rate));
  return atLevel(samples, level);
}

std::vector<float> tune(Decibels level, Seconds length, Hertz rate, unsigned seed) {
  std::mt19937 random{seed};
  std::vector<float> samples = silence(length, rate);
  const std::size_t beat = framesIn({0.5}, rate);
  for (std::size_t start = 0; start < samples.size(); start += beat) {
    const double root = std::floor(12.0 * draw(random));
    const double height = toLinear({8.0 * draw(random)});
    for (const double semitones : {0.0, 16.0, 19.0}) {
      const std::vector<float> note = tone({220.0 * std::exp2((root + semitones) / 12.0)}, height, {1.0}, rate);
      for (std::size_t i = 0; i < std::min(note.size(), samples.size() - start); ++i)
        samples[start + i] += note[i] * static_cast<float>(std::exp(-4.0 * durationOf(i, rate).value));
    }
  }
  return atLevel(samples, level);
}

std::vector<float> bump(Decibels level, Hertz rate, unsigned seed) {
  std::mt19937 random{seed};
  std::vector<float> samples;
  for (const double rumble : resonance({90.0}, {80.0}, framesIn({0.4}, rate), rate, random))
    samples.push_back(static_cast<float>(rumble * std::exp(-10.0 * durationOf(samples.size(), rate).value)));
  return atLevel(samples, level);
}

std::vector<float> hiss(Decibels level, Seconds length, Hertz rate, unsigned seed) {
  std::mt19937 random{seed};
  std::vector<float> samples(framesIn(length, rate));
  for (float& sample : samples) sample = static_cast<float>(draw(random) - 0.5);
  return atLevel(samples, level);
}

std::vector<float> mixed(std::vector<float> a, const std::vector<float>& b, float factor) {
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) a[i] += factor * b[i];
  return a;
}

std::vector<float> between(const std::vector<float>& samples, Seconds from, Seconds to, Hertz rate) {
  return {samples.data() + framesIn(from, rate), samples.data() + std::min(samples.size(), framesIn(to, rate))};
}

Decibels rmsOf(const std::vector<float>& samples) {
  double energy = 0.0;
  for (const double sample : samples) energy += sample * sample;
  return toDecibels(std::sqrt(energy / static_cast<double>(samples.size())));
}

void survey(const Channels& audio, Hertz rate, Sink& sink, const Pace& pace) { renderTo(audio, rate, {}, sink, pace); }

Channels through(std::unique_ptr<Stage> stage, const Channels& audio, Hertz rate, const Pace& pace) {
  std::vector<std::unique_ptr<Stage>> stages;
  stages.push_back(std::move(stage));
  Clip result{audio.size()};
  renderTo(audio, rate, stages, result, pace);
  return result.take();
}

}  // namespace bandpress::test
