#pragma once

#include <map>
#include <string>
#include <vector>

#include "bandpress/core/units.h"

namespace bandpress {

/// Values in dB at some frequencies, such as one ear's thresholds in dB HL.
struct Contour {
  std::map<double, double> byHertz;

  /// Interpolated on log frequency, and held beyond the ends.
  [[nodiscard]] Decibels at(Hertz frequency) const;
  friend bool operator==(const Contour&, const Contour&) = default;
};

struct Audiogram {
  std::string name;
  Contour left;
  Contour right;
  /// The thresholds that were measured in each ear, without those that are assumed.
  Contour measuredLeft{};
  Contour measuredRight{};
  std::vector<std::string> warnings{};  ///< what was assumed or left out
};

/// A standard audiogram (N1 to N7, S1 to S3) or a CSV file. Thresholds for one ear serve both.
Audiogram loadAudiogram(const std::string& nameOrPath);

}  // namespace bandpress
