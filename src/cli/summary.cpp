#include "cli/summary.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "cli/learned_text.h"

namespace bandpress::cli {

namespace {

constexpr double kLeastShown = 0.05;

/// Keeps a gain that rounds to nothing from showing as -0.0.
double shown(double gain) { return std::abs(gain) < kLeastShown ? 0.0 : gain; }

bool isLevel(const Json& value) { return value.is_number() && std::isfinite(value.get<double>()); }

/// A file may lack a loudness without being silent.
std::string level(const Json& file, const char* key) {
  if (isLevel(file[key])) return fmt::format("{:.1f}", file[key].get<double>());
  return isLevel(file["sample_peak_dbfs"]) ? "none" : "silent";
}

std::string heading(const Json& result) {
  const Json& out = result["output"];
  std::string encoding = out["encoding"];
  if (out.contains("bitrate_kbps") && out["bitrate_kbps"].is_number())
    encoding += " at " + out["bitrate_kbps"].dump() + " kbit/s";
  const std::string from =
      result.contains("start_s") ? fmt::format(" from {:.1f} s", result["start_s"].get<double>()) : "";
  return fmt::format("{} -> {} ({}, {} Hz, {} ch, {:.1f} s{})", printable(result["input"]["path"].get<std::string>()),
                     printable(out["path"].get<std::string>()), encoding, out["rate_hz"].dump(),
                     result["channels"].dump(), result["duration_s"].get<double>(), from);
}

std::string figureLine(const Json& result, const char* key, const char* name, const char* unit) {
  const Json& in = result["input"];
  const Json& out = result["output"];
  if (!out.contains(key)) return "";
  return fmt::format("\n  {:<10} {}{} out, {}", name, in.contains(key) ? level(in, key) + " in, " : "", level(out, key),
                     unit);
}

std::string loudnessLine(const Json& loudness) {
  if (loudness.contains("album_gain_db"))
    return fmt::format("\n  album      a gain of {:+.1f} dB", loudness["album_gain_db"].get<double>());
  const auto gain = loudness["gain_db"].get<double>();
  if (!isLevel(loudness["reached_lufs"])) return "\n  target     not met, because there is no loudness to measure";
  return fmt::format("\n  target     {:.1f} LUFS reached with a gain of {:+.1f} dB{}",
                     loudness["reached_lufs"].get<double>(), gain,
                     loudness.contains("dual_mono") ? ", on two loudspeakers" : "");
}

std::string limiterLine(const Json& limiter) {
  std::string text = fmt::format("\n  limiter    {:.1f} dB at most, {:.1f} dB on average, to hold {:.1f} dBTP",
                                 limiter["max_reduction_db"].get<double>(), limiter["mean_reduction_db"].get<double>(),
                                 limiter["ceiling_dbtp"].get<double>());
  if (!limiter.contains("held_dbtp")) return text;
  return text + fmt::format("\n             it held {:.1f} dBTP, because the encoder adds to the peaks",
                            limiter["held_dbtp"].get<double>());
}

std::string levellerLines(const Json& levellers) {
  std::string text;
  for (const Json& leveller : levellers)
    text += fmt::format("\n  leveller   a gain from {:+.1f} to {:+.1f} dB{}", shown(leveller["min_gain_db"]),
                        shown(leveller["max_gain_db"]),
                        levellers.size() > 1 ? ", in processor " + leveller["processor"].dump() : "");
  return text;
}

double reductionOf(const Json& band) { return band["max_reduction_db"]; }
double makeupOf(const Json& band) { return band["makeup_db"]; }
double liftOf(const Json& band) { return band["max_gain_db"].get<double>() + makeupOf(band); }

/// One figure of each of many bands.
std::string bandGrid(const Json& bands, const std::string& title, double (*figureOf)(const Json&)) {
  constexpr std::size_t kAcross = 11;
  const bool chained = bands.back()["processor"] != 1;
  std::string text = "\n  " + title;
  for (const Json& band : bands) {
    if (band["band"].get<std::size_t>() % kAcross == 1)
      text += fmt::format("\n  from {:>{}}", (chained ? band["processor"].dump() + "." : "") + band["band"].dump(),
                          chained ? 4 : 2);
    text += fmt::format(" {:5.1f}", shown(figureOf(band)));
  }
  return text;
}

std::string bandTable(const Json& bands) {
  const bool chained = bands.back()["processor"] != 1;
  const bool madeUp =
      std::any_of(bands.begin(), bands.end(), [](const Json& band) { return shown(makeupOf(band)) != 0.0; });
  std::string text = "\n  band            Hz   gain, dB: lowest    mean  highest";
  if (madeUp) text += "  + make-up";
  for (const Json& band : bands) {
    text += fmt::format("\n  {:>4} {:>13} {:>18.1f} {:>7.1f} {:>8.1f}",
                        (chained ? band["processor"].dump() + "." : "") + band["band"].dump(),
                        fmt::format("{:g}-{:g}", band["low_hz"].get<double>(), band["high_hz"].get<double>()),
                        shown(band["min_gain_db"]), shown(band["mean_gain_db"]), shown(band["max_gain_db"]));
    if (madeUp) text += fmt::format("{:>11.1f}", shown(makeupOf(band)));
  }
  return text;
}

std::string bandLines(const Json& bands) {
  constexpr std::size_t kMostTableRows = 12;
  if (bands.size() <= kMostTableRows) return bandTable(bands);
  const bool amplifies =
      std::any_of(bands.begin(), bands.end(), [](const Json& band) { return liftOf(band) >= kLeastShown; });
  return bandGrid(bands, "most gain reduction in each band, dB", reductionOf) +
         (amplifies ? bandGrid(bands, "highest gain in each band, with make-up, dB", liftOf) : "");
}

}  // namespace

std::string summaryOf(const Json& result) {
  std::string text = heading(result) + figureLine(result, "sample_peak_dbfs", "peak", "dBFS") +
                     figureLine(result, "true_peak_dbtp", "true peak", "dBTP") +
                     figureLine(result, "loudness_lufs", "loudness", "LUFS");
  if (result.contains("loudness")) text += loudnessLine(result["loudness"]);
  if (result.contains("limiter")) text += limiterLine(result["limiter"]);
  return text + levellerLines(result.value("levellers", Json::array())) +
         learnedLines(result.value("learned", Json())) + bandLines(result["bands"]) +
         fmt::format("\n  {:.2f} s, {:.0f} times real time", result["elapsed_s"].get<double>(),
                     result["times_real_time"].get<double>()) +
         requirementLines(result);
}

std::string requirementLines(const Json& result) {
  if (!result.contains("require")) return "";
  const Json& verdict = result["require"];
  std::string text = fmt::format("\n  {} {}", verdict["met"] == true ? "meets" : "does not meet",
                                 printable(verdict["name"].get<std::string>()));
  if (verdict.contains("decided_by_dual_mono"))
    text += verdict["met"] == true ? " as dual mono, but would not as one channel"
                                   : " as dual mono, but would as one channel";
  for (const Json& check : verdict["checks"])
    text += fmt::format("\n    {:<5} {:<17} {:>13}   {}", check["met"] == true ? "ok" : "FAILS",
                        check["label"].get<std::string>(), check["found"].get<std::string>(),
                        check["bound"].get<std::string>());
  return text;
}

}  // namespace bandpress::cli
