#include "cli/summary.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace bandpress::cli {

namespace {

std::string level(const Json& value) {
  return value.is_number() && std::isfinite(value.get<double>()) ? fmt::format("{:.1f}", value.get<double>())
                                                                 : "silent";
}

std::string bandLines(const Json& bands) {
  constexpr std::size_t kMostRows = 12;
  constexpr std::size_t kAcross = 13;
  std::string text;
  if (bands.size() > kMostRows) {
    text = "\n  most gain reduction in each band, dB";
    for (const Json& band : bands) {
      const auto number = band["band"].get<std::size_t>();
      if (number % kAcross == 1) text += fmt::format("\n  from {:>2}", number);
      text += fmt::format(" {:5.1f}", band["max_reduction_db"].get<double>());
    }
    return text;
  }
  const bool chained = bands.back()["processor"] != 1;
  text = "\n  band            Hz   gain, dB: lowest    mean  highest";
  for (const Json& band : bands)
    text += fmt::format("\n  {:>4} {:>13} {:>18.1f} {:>7.1f} {:>8.1f}",
                        (chained ? band["processor"].dump() + "." : "") + band["band"].dump(),
                        fmt::format("{:g}-{:g}", band["low_hz"].get<double>(), band["high_hz"].get<double>()),
                        band["min_gain_db"].get<double>(), band["mean_gain_db"].get<double>(),
                        band["max_gain_db"].get<double>());
  return text;
}

}  // namespace

std::string summaryOf(const Json& result) {
  const Json& in = result["input"];
  const Json& out = result["output"];
  std::string text =
      fmt::format("{} -> {} ({}, {} Hz, {} ch, {:.1f} s)", in["path"].get<std::string>(),
                  out["path"].get<std::string>(), out["encoding"].get<std::string>(), result["rate_hz"].dump(),
                  result["channels"].dump(), result["duration_s"].get<double>());
  const auto compare = [&](const char* key, const char* name, const char* unit) {
    if (in.contains(key) && out.contains(key))
      text += fmt::format("\n  {:<10} {} in, {} out, {}", name, level(in[key]), level(out[key]), unit);
  };
  compare("sample_peak_dbfs", "peak", "dBFS");
  compare("true_peak_dbtp", "true peak", "dBTP");
  compare("loudness_lufs", "loudness", "LUFS");
  if (result.contains("loudness"))
    text += fmt::format("\n  target     {} LUFS reached with a gain of {:+.1f} dB",
                        level(result["loudness"]["reached_lufs"]), result["loudness"]["gain_db"].get<double>());
  if (result.contains("limiter"))
    text += fmt::format("\n  limiter    {} dB at most, {} dB on average, to hold {} dBTP",
                        level(result["limiter"]["max_reduction_db"]), level(result["limiter"]["mean_reduction_db"]),
                        level(result["limiter"]["ceiling_dbtp"]));
  return text + bandLines(result["bands"]) +
         fmt::format("\n  {:.2f} s, {:.0f} times real time", result["elapsed_s"].get<double>(),
                     result["times_real_time"].get<double>());
}

}  // namespace bandpress::cli
