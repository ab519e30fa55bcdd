#include "bandpress/lab/signals.h"

#include <fmt/format.h>
#include <algorithm>
#include <numbers>
#include <random>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

constexpr double kTurn = 2.0 * std::numbers::pi;
constexpr double kMostFrames = 1U << 27U;

std::size_t checkedFrames(Seconds length, Hertz rate) {
  if (length.value * rate.value > kMostFrames)
    throw SettingsError{
        fmt::format("a test signal at {:g} Hz can last {:.0f} s, not {:.0f} s; shorten it or lower the rate",
                    rate.value, std::floor(kMostFrames / rate.value), length.value)};
  return framesIn(length, rate);
}

void checkFrequency(Hertz frequency, Hertz rate) {
  if (!(frequency >= Hertz{1.0} && frequency < rate / 2.0))
    throw SettingsError{
        fmt::format("a tone of {:g} Hz does not fit a rate of {:g} Hz; keep it from 1 Hz to below {:g} Hz",
                    frequency.value, rate.value, rate.value / 2.0)};
}

}  // namespace

Samples toneSignal(const std::vector<Tone>& tones, Hertz rate) {
  Seconds total{};
  for (const Tone& tone : tones) total = total + tone.length;
  Samples samples;
  samples.reserve(checkedFrames(total, rate));
  Seconds start{};
  for (const Tone& tone : tones) {
    checkFrequency(tone.frequency, rate);
    const double hertz = tone.frequency.value;
    const double amplitude = toLinear(tone.level);
    const Seconds wholeCycles{std::max(1.0, std::round(tone.length.value * hertz)) / hertz};
    const Seconds end = start + (&tone == &tones.back() ? tone.length : wholeCycles);
    for (std::size_t n = samples.size(), last = framesIn(end, rate); n < last; ++n)
      samples.push_back(static_cast<float>(amplitude * std::sin(kTurn * hertz * (durationOf(n, rate) - start).value)));
    start = end;
  }
  return samples;
}

Hertz Sweep::frequencyAt(Seconds time) const {
  const double share = std::clamp(time / length, 0.0, 1.0);
  return linear ? from + (to - from) * share : from * std::pow(to / from, share);
}

Samples sweepSignal(const Sweep& sweep, Hertz rate, Seconds margin) {
  checkFrequency(sweep.from, rate);
  checkFrequency(sweep.to, rate);
  Samples samples(checkedFrames(sweep.length + margin * 2.0, rate));
  const double amplitude = toLinear(sweep.level);
  double cycles = 0.0;
  for (std::size_t n = 0; n < samples.size(); ++n) {
    samples[n] = static_cast<float>(amplitude * std::sin(kTurn * cycles));
    cycles += sweep.frequencyAt(durationOf(static_cast<double>(n) + 0.5, rate) - margin) / rate;
    cycles -= std::floor(cycles);
  }
  return samples;
}

Samples impulseSignal(Decibels level, Seconds length, Hertz rate) {
  Samples samples(std::max<std::size_t>(1, checkedFrames(length, rate)));
  samples[samples.size() / 2] = static_cast<float>(toLinear(level));
  return samples;
}

Samples noiseSignal(Decibels level, Seconds length, Hertz rate, std::uint32_t seed) {
  // Box and Muller's method, because the standard's distributions differ from one library to the next.
  std::mt19937 random{seed};
  const auto uniform = [&] { return (static_cast<double>(random()) + 0.5) * 0x1p-32; };
  const double rms = toLinear(level);
  Samples samples(checkedFrames(length, rate));
  for (float& sample : samples) {
    const double radius = std::sqrt(-2.0 * std::log(uniform()));
    sample = static_cast<float>(rms * radius * std::cos(kTurn * uniform()));
  }
  return samples;
}

Decibels toneLevelOfSpl(Decibels spl, Decibels fullScaleSpl) {
  return spl - fullScaleSpl + toDecibels(std::numbers::sqrt2);
}

std::vector<double> evenSteps(double from, double to, std::size_t count) {
  std::vector<double> values{from};
  for (std::size_t i = 1; i < count; ++i)
    values.push_back(from + (to - from) * static_cast<double>(i) / static_cast<double>(count - 1));
  return values;
}

std::vector<double> ratioSteps(double from, double to, std::size_t count) {
  std::vector<double> values = evenSteps(0.0, 1.0, count);
  for (double& value : values) value = from * std::pow(to / from, value);
  return values;
}

}  // namespace bandpress
