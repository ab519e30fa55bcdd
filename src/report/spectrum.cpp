#include "report/spectrum.h"

#include <algorithm>
#include <bit>
#include <nlohmann/json.hpp>
#include <numbers>

#include "report/plot_units.h"

namespace bandpress {

namespace {

constexpr Seconds kLeastWindow{0.25};
constexpr Hertz kLowest{20.0};
constexpr double kPointsPerOctave = 12.0;
constexpr double kBandOctaves = 1.0 / 3.0;

/// The window of Vorbis.
std::vector<float> windowOf(std::size_t size) {
  std::vector<float> window(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double sine = std::sin(std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(size));
    window[i] = static_cast<float>(std::sin(std::numbers::pi / 2.0 * sine * sine));
  }
  return window;
}

}  // namespace

SpectrumRecorder::SpectrumRecorder(const Format& format)
    : format_{format},
      fft_{std::bit_ceil(std::max(framesIn(kLeastWindow, format.rate), kVectorFrames))},
      window_{windowOf(fft_.size())},
      recent_{roundUp(format.channels, 2), fft_.size()},
      pairs_{2, 2 * fft_.size()},
      filled_{fft_.size() / 2},
      powers_(fft_.size() / 2 + 1) {}

void SpectrumRecorder::write(ConstBlock block) {
  expectRows(block, format_.channels);
  frames_ += static_cast<FrameCount>(block.frames());
  for (std::size_t at = 0; at < block.frames();) {
    const std::size_t count = std::min(block.frames() - at, fft_.size() - filled_);
    copy(block.frames(at, count), recent_.block().rows(0, block.rows()).frames(filled_, count));
    at += count;
    filled_ += count;
    if (filled_ == fft_.size()) addWindow();
  }
}

// Two channels share a transform, as its real and imaginary parts: a bin and its mirror image hold the power of both.
void SpectrumRecorder::addWindow() {
  const std::size_t size = fft_.size();
  const std::size_t half = size / 2;
  const Row in = pairs_[0];
  const Row out = pairs_[1];
  for (std::size_t c = 0; c < format_.channels; c += 2) {
    for (std::size_t i = 0; i < size; ++i) {
      in[2 * i] = window_[i] * recent_[c][i];
      in[2 * i + 1] = window_[i] * recent_[c + 1][i];
    }
    fft_.forward(in, out);
    for (std::size_t bin = 0; bin < size; ++bin) {
      const double real = out[2 * bin];
      const double imaginary = out[2 * bin + 1];
      powers_[std::min(bin, size - bin)] += real * real + imaginary * imaginary;
    }
  }
  copy(recent_.block().frames(half, half), recent_.block().frames(0, half));
  clear(recent_.block().frames(half, half));
  filled_ = half;
}

/// A bin counts by the share of its width that lies between the two.
double SpectrumRecorder::powerBetween(Hertz low, Hertz high) const {
  const auto size = static_cast<double>(fft_.size());
  const double from = low / format_.rate * size + 0.5;
  const double to = std::min(high / format_.rate * size + 0.5, static_cast<double>(powers_.size()));
  double sum = 0.0;
  for (auto bin = static_cast<std::size_t>(from); static_cast<double>(bin) < to; ++bin)
    sum += powers_[bin] * (std::min(to, static_cast<double>(bin + 1)) - std::max(from, static_cast<double>(bin)));
  return sum / (size * std::max(1.0, static_cast<double>(frames_) * static_cast<double>(format_.channels)));
}

Json SpectrumRecorder::finish() {
  addWindow();
  addWindow();
  const double edge = std::exp2(kBandOctaves / 2.0);
  std::vector<long> levels;
  for (Hertz centre = kLowest; centre * edge <= format_.rate / 2.0;
       centre = kLowest * std::exp2(static_cast<double>(levels.size()) / kPointsPerOctave))
    levels.push_back(tenths(powerToDecibels(powerBetween(centre / edge, centre * edge))));
  return {{"first_hz", kLowest.value}, {"per_octave", kPointsPerOctave}, {"level", levels}};
}

}  // namespace bandpress
