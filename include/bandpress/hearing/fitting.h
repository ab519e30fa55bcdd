#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/core/table.h"
#include "bandpress/dynamics/settings.h"
#include "bandpress/hearing/rules.h"

namespace bandpress {

/// Levels are in dB SPL.
struct FitOptions {
  Rule rule = Rule::NalR;
  std::vector<Hertz> crossover{};  ///< the ERB bands if empty
  Decibels fullScale{119.0};
  Decibels maxOutput{100.0};  ///< of each band
  std::optional<Decibels> gate{};
};

/// The levels, in dB SPL, of the tones in Fitting::gains().
constexpr std::array kToneLevels{Decibels{50.0}, Decibels{65.0}, Decibels{80.0}};

/// A rule applied to an audiogram.
class Fitting {
 public:
  /// Throws SettingsError for options that are out of range.
  Fitting(Audiogram audiogram, FitOptions options);

  /// JSON with a line for each band.
  [[nodiscard]] std::string preset() const;
  /// At the audiometric frequencies: each ear's threshold, and its gains for tones of 50, 65 and 80 dB SPL.
  [[nodiscard]] Table gains() const;
  /// Says where the bands are too wide to give those tones the rule's gain within 1 dB.
  void warnOfMisses(Warnings& warnings) const;
  [[nodiscard]] std::string title() const;

 private:
  [[nodiscard]] std::size_t bandOf(Hertz frequency) const;
  [[nodiscard]] Decibels toneGain(const Contour& ear, Hertz frequency, Decibels level) const;
  [[nodiscard]] std::vector<CurvePoint> curveOf(const Contour& ear, const FittedBand& band) const;
  [[nodiscard]] std::string bandsOf(const Contour& ear, const std::string& indent) const;

  Audiogram audiogram_;
  FitOptions options_;
  std::vector<Hertz> edges_;
  std::vector<FittedBand> bands_;
};

}  // namespace bandpress
