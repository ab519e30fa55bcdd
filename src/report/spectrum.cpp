#include "report/spectrum.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numbers>
#include <utility>

#include "bandpress/dsp/interleave.h"
#include "bandpress/dsp/rows.h"
#include "report/plot_units.h"

namespace bandpress {

namespace {

constexpr Seconds kLeastWindow{0.3};
constexpr Hertz kLowest{20.0};
constexpr double kPointsPerOctave = 12.0;
constexpr double kBandOctaves = 1.0 / 3.0;

/// The window of Vorbis.
Buffer windowOf(std::size_t size) {
  Buffer window{1, 2 * size};
  for (std::size_t i = 0; i < size; ++i) {
    const double sine = std::sin(std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(size));
    window[0][2 * i] = window[0][2 * i + 1] = static_cast<float>(std::sin(std::numbers::pi / 2.0 * sine * sine));
  }
  return window;
}

}  // namespace

SpectrumRecorder::SpectrumRecorder(const Format& format)
    : format_{format},
      fft_{Fft::goodSize(framesIn(kLeastWindow, format.rate))},
      window_{windowOf(fft_.size())},
      recent_{roundUp(format.channels, 2) / 2, 2 * fft_.size()},
      pairs_{3, 2 * fft_.size()},
      filled_{fft_.size() / 2},
      powers_(fft_.size() / 2 + 1) {}

void SpectrumRecorder::write(ConstBlock block) {
  expectRows(block, format_.channels);
  frames_ += static_cast<FrameCount>(block.frames());
  for (std::size_t at = 0; at < block.frames();) {
    const std::size_t count = std::min(block.frames() - at, fft_.size() - filled_);
    const ConstBlock from = block.frames(at, count);
    const std::size_t pairs = block.rows() / 2;
    for (std::size_t pair = 0; pair < pairs; ++pair) interleave(from.rows(2 * pair, 2), &recent_[pair][2 * filled_]);
    for (std::size_t i = 0; 2 * pairs < block.rows() && i < count; ++i)
      recent_[pairs][2 * (filled_ + i)] = from[2 * pairs][i];
    at += count;
    filled_ += count;
    if (filled_ == fft_.size()) addWindow();
  }
}

// Two channels share a transform, as its real and imaginary parts: a bin and its mirror image hold the power of both.
void SpectrumRecorder::addWindow() {
  constexpr std::size_t kSquaresInFloat = 64;
  const std::size_t size = fft_.size();
  for (std::size_t row = 0; row < recent_.block().rows(); ++row) {
    multiplyRows(recent_[row], window_[0], pairs_[0]);
    fft_.forward(pairs_[0], pairs_[1]);
    addProduct(pairs_[1], pairs_[1], pairs_[2]);
    if (++squared_ % kSquaresInFloat == 0) addSquares();
  }
  copy(recent_.block().frames(size, size), recent_.block().frames(0, size));
  filled_ = size / 2;
}

void SpectrumRecorder::addSquares() {
  const Row squares = pairs_[2];
  for (std::size_t i = 0; i < squares.size(); ++i)
    powers_[std::min(i / 2, fft_.size() - i / 2)] += std::exchange(squares[i], 0.0F);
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
  for (int last = 0; last < 2; ++last) {
    clear(recent_.block().frames(2 * filled_, 2 * (fft_.size() - filled_)));
    addWindow();
  }
  addSquares();
  const double edge = std::exp2(kBandOctaves / 2.0);
  std::vector<long> levels;
  for (Hertz centre = kLowest; centre * edge <= format_.rate / 2.0;
       centre = kLowest * std::exp2(static_cast<double>(levels.size()) / kPointsPerOctave))
    levels.push_back(tenths(powerToDecibels(powerBetween(centre / edge, centre * edge))));
  return {{"first_hz", kLowest.value}, {"per_octave", kPointsPerOctave}, {"level", levels}};
}

}  // namespace bandpress
