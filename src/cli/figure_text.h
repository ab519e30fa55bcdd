#pragma once

// The numbers of a result as cells of a table.

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace bandpress::cli {

/// With one decimal, or a dash for null.
inline std::string figureText(const nlohmann::ordered_json& value, double scale = 1.0) {
  return value.is_null() ? "-" : fmt::format("{:.1f}", value.get<double>() * scale);
}

/// "100-137", in Hz.
inline std::string edgesText(const nlohmann::ordered_json& band) {
  return fmt::format("{:.0f}-{:.0f}", band["low_hz"].get<double>(), band["high_hz"].get<double>());
}

}  // namespace bandpress::cli
