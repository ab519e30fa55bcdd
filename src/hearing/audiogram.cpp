#include "bandpress/hearing/audiogram.h"

#include <algorithm>
#include <array>
#include <set>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"
#include "bandpress/io/sheet.h"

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

constexpr const char* kFrequencyColumn = "frequency_hz";

Contour readEar(const Sheet& sheet, const std::string& name) {
  Contour ear;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    const auto frequency = sheet.number(row, sheet.column(kFrequencyColumn), 20.0, 20000.0);
    const auto threshold = sheet.number(row, sheet.column(name), -20.0, 130.0);
    if (!threshold) continue;
    if (!frequency)
      sheet.refuse(row, "the threshold has no frequency; fill it in");
    else if (!ear.byHertz.emplace(*frequency, *threshold).second)
      sheet.refuse(row, "the frequency comes twice; keep one row");
  }
  if (ear.byHertz.empty()) sheet.refuse("column " + name + " has no thresholds; fill it in, or remove it");
  return ear;
}

/// The column whose name has this word, as "Left ear (dB HL)" has.
std::optional<std::string> columnOf(const Sheet& sheet, const std::string& ear) {
  std::optional<std::string> found;
  for (const std::string& name : sheet.names()) {
    if (std::ranges::count(split(name, '_'), ear) == 0) continue;
    if (found) sheet.refuse("two columns are for the " + ear + " ear; keep one");
    found = name;
  }
  return found;
}

Audiogram readAudiogram(const std::filesystem::path& path) {
  const Sheet sheet{path, kFrequencyColumn};
  const auto left = columnOf(sheet, "left");
  const auto right = columnOf(sheet, "right");
  if (left && right) return {path.stem().string(), readEar(sheet, *left), readEar(sheet, *right)};
  std::vector<std::string> others = sheet.names();
  std::erase_if(others, [](const std::string& name) { return name.empty() || name == kFrequencyColumn; });
  if (others.size() != 1)
    sheet.refuse("beside frequency_hz, give columns named left and right, or just one column of thresholds");
  const Contour both = readEar(sheet, others.front());
  return {path.stem().string(), both, both};
}

}  // namespace

Decibels Contour::at(Hertz frequency) const {
  return {interpolate(byHertz, frequency.value, [](double from, double to) { return std::log(to / from); })};
}

Audiogram loadAudiogram(const std::string& nameOrPath) {
  for (const auto& [name, thresholds] : kStandards) {
    if (lowerCase(name) != lowerCase(nameOrPath)) continue;
    Contour ear;
    for (std::size_t i = 0; i < thresholds.size(); ++i) ear.byHertz[kStandardHertz[i]] = thresholds[i];
    return {std::string{name}, ear, ear};
  }
  if (std::error_code unused;
      nameOrPath.find_first_of("./") == std::string::npos && !std::filesystem::exists(nameOrPath, unused))
    throw SettingsError{nameOrPath + ": no such audiogram; give N1 to N7, S1 to S3, or a CSV file"};
  return readAudiogram(nameOrPath);
}

}  // namespace bandpress
