#include "bandpress/hearing/audiogram.h"

#include <array>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"

#include "hearing/audiogram_sheet.h"
#include "hearing/interpolate.h"

namespace bandpress {

namespace {

using StandardRow = std::array<double, 10>;
constexpr StandardRow kStandardHertz{250, 375, 500, 750, 1000, 1500, 2000, 3000, 4000, 6000};
/// Bisgaard, Vlaming and Dahlquist (2010).
constexpr std::array<std::pair<std::string_view, StandardRow>, 10> kStandards{{
    {"N1", {10, 10, 10, 10, 10, 10, 15, 20, 30, 40}},
    {"N2", {20, 20, 20, 22.5, 25, 30, 35, 40, 45, 50}},
    {"N3", {35, 35, 35, 35, 40, 45, 50, 55, 60, 65}},
    {"N4", {55, 55, 55, 55, 55, 60, 65, 70, 75, 80}},
    {"N5", {65, 67.5, 70, 72.5, 75, 80, 80, 80, 80, 80}},
    {"N6", {75, 77.5, 80, 82.5, 85, 90, 90, 95, 100, 100}},
    {"N7", {90, 92.5, 95, 100, 105, 105, 105, 105, 105, 105}},
    {"S1", {10, 10, 10, 10, 10, 10, 15, 30, 55, 70}},
    {"S2", {20, 20, 20, 22.5, 25, 35, 55, 75, 95, 95}},
    {"S3", {30, 30, 35, 47.5, 60, 70, 75, 80, 80, 85}},
}};

}  // namespace

Decibels Contour::at(Hertz frequency) const {
  return {interpolate(byHertz, frequency.value, [](double from, double to) { return std::log(to / from); })};
}

Audiogram loadAudiogram(const std::string& nameOrPath) {
  for (const auto& [name, thresholds] : kStandards) {
    if (lowerCase(name) != lowerCase(nameOrPath)) continue;
    Contour ear;
    for (std::size_t i = 0; i < thresholds.size(); ++i) ear.byHertz[kStandardHertz[i]] = thresholds[i];
    return {std::string{name}, ear, ear, ear, ear};
  }
  if (std::error_code unused;
      nameOrPath.find_first_of("./") == std::string::npos && !std::filesystem::exists(nameOrPath, unused))
    throw SettingsError{nameOrPath + ": no such audiogram; give N1 to N7, S1 to S3, or a CSV file"};
  return readAudiogram(nameOrPath);
}

}  // namespace bandpress
