#include "lab/identify/pair.h"

#include <fmt/format.h>
#include <algorithm>
#include <complex>

#include "bandpress/core/error.h"
#include "bandpress/dsp/fft.h"

namespace bandpress {

namespace {

constexpr Seconds kShortest{0.5};
constexpr std::size_t kMostChannels = 16;
/// A fixed gain explains at least this much of any compressor's output.
constexpr Decibels kUnrelated{-1.0};

Channels beginningOf(const Recording& recording, Seconds length) {
  Buffer buffer{recording.format.channels, framesIn(length, recording.format.rate)};
  Clip clip{recording.format.channels};
  clip.write(buffer.block().frames(0, recording.open()->read(buffer.block())));
  return clip.take();
}

double dot(const std::vector<float>& a, const std::vector<float>& b, std::size_t first = 0) {
  double sum = 0.0;
  for (std::size_t n = first; n < a.size(); ++n) sum += double{a[n]} * b[n];
  return sum;
}

double dot(const Channels& a, const Channels& b, std::size_t first = 0) {
  double sum = 0.0;
  for (std::size_t channel = 0; channel < a.size(); ++channel) sum += dot(a[channel], b[channel], first);
  return sum;
}

/// The lag at which the correlation is largest in size. Taking differences first sharpens its peak.
FrameCount lagBetween(const std::vector<float>& dry, const std::vector<float>& wet) {
  const Fft fft{Fft::goodSize(dry.size() + wet.size())};
  Buffer rows{3, 2 * fft.size()};
  const auto transform = [&](const std::vector<float>& samples, Row spectrum) {
    std::ranges::fill(rows[0], 0.0F);
    for (std::size_t n = 1; n < samples.size(); ++n) rows[0][2 * n] = samples[n] - samples[n - 1];
    fft.forward(rows[0], spectrum);
  };
  transform(dry, rows[1]);
  transform(wet, rows[2]);
  for (std::size_t k = 0; k < 2 * fft.size(); k += 2) {
    const auto product = std::complex{rows[1][k], -rows[1][k + 1]} * std::complex{rows[2][k], rows[2][k + 1]};
    rows[1][k] = product.real();
    rows[1][k + 1] = product.imag();
  }
  fft.inverse(rows[1], rows[0]);
  const FrameCount lag =
      (std::ranges::max_element(rows[0], {}, [](float x) { return std::abs(x); }) - rows[0].begin()) / 2;
  return lag < std::ssize(wet) ? lag : lag - static_cast<FrameCount>(fft.size());
}

void checkFormats(const Format& dry, const Format& wet) {
  if (dry.rate != wet.rate || dry.channels != wet.channels)
    throw Error{
        fmt::format("the dry recording has {} channels at {:g} Hz and the wet one {} at {:g} Hz; save both alike",
                    dry.channels, dry.rate.value, wet.channels, wet.rate.value)};
  if (dry.channels > kMostChannels)
    throw Error{fmt::format("the recordings have {} channels; use at most {}", dry.channels, kMostChannels)};
}

void checkSound(const Channels& audio, Hertz rate, const char* name) {
  if (audio[0].size() < framesIn(kShortest, rate) || dot(audio, audio) == 0.0)
    throw Error{fmt::format("the {} recording is silent or shorter than {:g} s; use some seconds of music or speech",
                            name, kShortest.value)};
}

}  // namespace

AlignedPair::AlignedPair(const Recording& dryRecording, const Recording& wetRecording, Seconds longest)
    : rate{dryRecording.format.rate} {
  checkFormats(dryRecording.format, wetRecording.format);
  dry = beginningOf(dryRecording, longest);
  wet = beginningOf(wetRecording, longest);
  checkSound(dry, rate, "dry");
  checkSound(wet, rate, "wet");
  const auto loudest = std::ranges::max_element(dry, {}, [](const auto& samples) { return dot(samples, samples); });
  delay = lagBetween(*loudest, wet[static_cast<std::size_t>(loudest - dry.begin())]);
  first = static_cast<std::size_t>(std::max<FrameCount>(-delay, 0));
  for (std::size_t channel = 0; channel < dry.size(); ++channel) {
    std::vector<float>& samples = wet[channel];
    samples.erase(samples.begin(), samples.begin() + std::max<FrameCount>(delay, 0));
    samples.insert(samples.begin(), first, 0.0F);
    samples.resize(std::min(samples.size(), dry[channel].size()));
    dry[channel].resize(samples.size());
  }
  if (dry[0].size() < first + framesIn(kShortest, rate) || !(residualOf(dry, fixedGain()) < kUnrelated))
    throw Error{
        "the recordings are unrelated: at no delay is one like the other; give the same audio before and after "
        "the compressor"};
  inverted = fixedGain() < 0.0;
  if (inverted)
    for (std::vector<float>& samples : wet) std::ranges::transform(samples, samples.begin(), std::negate{});
}

double AlignedPair::fixedGain() const { return dot(dry, wet, first) / dot(dry, dry, first); }

Decibels AlignedPair::residualOf(const Channels& audio, double gain) const {
  constexpr double kRoundingFloor = 1e-14;
  double error = 0.0;
  for (std::size_t channel = 0; channel < wet.size(); ++channel)
    for (std::size_t n = first; n < wet[channel].size(); ++n)
      error += std::pow(wet[channel][n] - gain * audio[channel][n], 2);
  return powerToDecibels(error / dot(wet, wet) + kRoundingFloor);
}

}  // namespace bandpress
