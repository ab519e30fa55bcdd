#pragma once

// Measures mains hum in one stretch of a recording.

#include <array>
#include <complex>
#include <optional>
#include <vector>

#include "bandpress/core/stream.h"
#include "bandpress/dsp/fft.h"

namespace bandpress {

constexpr std::size_t kMainsHarmonics = 64;

struct MainsReading {
  std::optional<Hertz> fundamental{};  ///< none without hum
  /// For each harmonic, from the first: its power over what chance would give, in the channel where that is most.
  std::array<double, kMainsHarmonics> strengths{};
};

class MainsMeter {
 public:
  explicit MainsMeter(const Format& format);

  [[nodiscard]] std::size_t stepFrames() const { return box_ * recent_.block().frames() / 2; }
  /// Adds the next step to the stretch.
  void add(ConstBlock step);
  /// The steps of the stretch so far that were not digital silence.
  [[nodiscard]] std::size_t soundingSteps() const { return sounding_; }
  /// Ends the stretch and begins another.
  MainsReading read();

  /// One channel's spectra, frame after frame.
  using Spectra = std::vector<std::complex<float>>;

 private:
  std::size_t box_;  ///< frames that are summed into one
  Hertz rate_;       ///< of those sums
  Buffer recent_;    ///< two steps of them
  std::vector<float> window_;
  Fft fft_;
  Buffer transform_;
  std::vector<Spectra> channels_;
  std::size_t steps_ = 0;
  std::size_t sounding_ = 0;
};

}  // namespace bandpress
