#include "report/spectrum.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numbers>
#include <utility>

#include "bandpress/dsp/rows.h"
#include "report/plot_units.h"

namespace bandpress {

namespace {

constexpr Seconds kLeastWindow{0.25};
constexpr Hertz kLowest{20.0};
constexpr double kPointsPerOctave = 12.0;
constexpr double kBandOctaves = 1.0 / 3.0;

/// The window of Vorbis.
Buffer windowOf(std::size_t size) {
  Buffer window{1, size};
  for (std::size_t i = 0; i < size; ++i) {
    const double sine = std::sin(std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(size));
    window[0][i] = static_cast<float>(std::sin(std::numbers::pi / 2.0 * sine * sine));
  }
  return window;
}

}  // namespace

SpectrumRecorder::SpectrumRecorder(const Format& format)
    : format_{format},
      fft_{ProductFft::goodSize(framesIn(kLeastWindow, format.rate))},
      window_{windowOf(fft_.size())},
      halves_{format.channels, fft_.size() / 2, [this](Block half) { addWindow(half); }},
      older_{format.channels, fft_.size() / 2},
      pair_{2, fft_.size()},
      workspace_{fft_.workspace()},
      squares_{1, fft_.size()},
      powers_(fft_.size() / 2 + 1) {}

void SpectrumRecorder::write(ConstBlock block) {
  halves_.write(block);
  frames_ += static_cast<FrameCount>(block.frames());
}

// Two channels share a transform, as its real and imaginary parts: a bin and its mirror image hold the power of both.
void SpectrumRecorder::addWindow(ConstBlock newer) {
  constexpr std::size_t kSquaresInFloat = 32;
  const std::size_t half = newer.frames();
  for (std::size_t first = 0; first < format_.channels; first += 2) {
    const std::size_t parts = std::min<std::size_t>(2, format_.channels - first);
    for (std::size_t part = 0; part < parts; ++part) {
      multiplyRows(older_[first + part], window_[0].first(half), pair_[part].first(half));
      multiplyRows(newer[first + part], window_[0].last(half), pair_[part].last(half));
    }
    if (parts == 1) clear(pair_.block().rows(1, 1));
    fft_.forward(pair_.block(), workspace_);
    for (std::size_t part = 0; part < 2; ++part) addProduct(pair_[part], pair_[part], squares_[0]);
    if (++squared_ % kSquaresInFloat == 0) addSquares();
  }
  copy(newer, older_.block());
}

void SpectrumRecorder::addSquares() {
  for (std::size_t bin = 0; bin < fft_.size(); ++bin)
    powers_[std::min(bin, fft_.size() - bin)] += std::exchange(squares_[0][fft_.placeOfBin(bin)], 0.0F);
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
  halves_.write(Buffer{format_.channels, fft_.size() - halves_.filled()}.block());
  addSquares();
  const double edge = std::exp2(kBandOctaves / 2.0);
  std::vector<long> levels;
  for (Hertz centre = kLowest; centre * edge <= format_.rate / 2.0;
       centre = kLowest * std::exp2(static_cast<double>(levels.size()) / kPointsPerOctave))
    levels.push_back(tenths(powerToDecibels(powerBetween(centre / edge, centre * edge))));
  return {{"first_hz", kLowest.value}, {"per_octave", kPointsPerOctave}, {"level", levels}};
}

}  // namespace bandpress
