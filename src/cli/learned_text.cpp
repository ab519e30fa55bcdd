#include "cli/learned_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "cli/figure_text.h"

namespace bandpress::cli {

namespace {

using Json = nlohmann::ordered_json;

/// The least and the most of a key, over the entries that have it; empty if none has.
std::string rangeOf(const Json& entries, const char* key) {
  std::vector<double> values;
  for (const Json& entry : entries)
    if (entry["active"] == true && !entry[key].is_null()) values.push_back(entry[key].get<double>());
  if (values.empty()) return "";
  const auto [least, most] = std::ranges::minmax(values);
  return figureText(least) == figureText(most) ? figureText(least) : figureText(least) + " to " + figureText(most);
}

std::string levellerLine(const Json& groups) {
  const std::string target = rangeOf(groups, "target_lufs");
  const std::string pauses = rangeOf(groups, "pauses_lufs");
  if (target.empty()) return "nothing to level";
  return "speech is levelled to " + target + " LUFS" + (pauses.empty() ? "" : "; pauses lie at " + pauses);
}

std::vector<std::string> linesOfBands(const Json& processor) {
  const Json& bands = processor["bands"];
  std::vector<std::string> lines;
  const auto add = [&](const char* key, const std::string& what, const char* unit) {
    if (const std::string range = rangeOf(bands, key); !range.empty() && range != "0.0")
      lines.push_back(fmt::format("{} {} {}", what, range, unit));
  };
  const std::string reference = processor["reference"];
  if (reference == "peak" || reference == "loudness")
    add("reference_dbfs", "thresholds follow the " + reference + ", from", "dB");
  if (reference == "band") add("level_dbfs", "band levels", "dBFS");
  add("floor_dbfs", "noise floor", "dBFS");
  if (reference == "band" || reference == "noise") add("threshold_dbfs", "thresholds", "dBFS");
  add("makeup_db", "make-up", "dB");
  const auto idle = std::count_if(bands.begin(), bands.end(), [](const Json& band) { return band["active"] == false; });
  if (idle > 0)
    lines.push_back(fmt::format("{} of {} bands gave nothing to learn, and are left alone", idle, bands.size()));
  return lines;
}

}  // namespace

std::string learnedLines(const Json& learned) {
  if (learned.is_null()) return "";
  std::vector<std::string> lines;
  if (learned.contains("hum_hz")) {
    const Json& hum = learned["hum_hz"];
    lines.push_back(hum.empty()
                        ? "no mains hum"
                        : fmt::format("hum: {} line(s) from {} Hz up, taken out", hum.size(), figureText(hum[0])));
  }
  if (learned.contains("input_gain_db")) lines.push_back("input gain " + figureText(learned["input_gain_db"]) + " dB");
  const Json processors = learned.value("processors", Json::array());
  for (const Json& processor : processors) {
    const std::string prefix = processors.back()["processor"] == 1 ? "" : processor["processor"].dump() + ": ";
    if (processor.contains("leveller")) lines.push_back(prefix + levellerLine(processor["leveller"]));
    for (const std::string& line : linesOfBands(processor)) lines.push_back(prefix + line);
  }
  return lines.empty() ? "" : fmt::format("\n  learned    {}", fmt::join(lines, "\n             "));
}

std::string learnedTables(const Json& learned) {
  std::string text;
  for (const Json& processor : learned.is_null() ? Json::array() : learned.value("processors", Json::array())) {
    const Json& bands = processor["bands"];
    if (rangeOf(bands, "level_dbfs").empty()) continue;
    Json channels;
    for (const Json& band : bands) {
      if (band["channels"] != channels) {
        channels = band["channels"];
        text += fmt::format("\nLearned, in dBFS, by processor {} of channel(s) {}\n", processor["processor"].dump(),
                            fmt::join(channels.get<std::vector<int>>(), ", "));
        text += "  band            Hz    level    floor  threshold  make-up, dB\n";
      }
      text += fmt::format("  {:>4} {:>13} {:>8} {:>8} {:>10} {:>12}\n", band["band"].dump(), edgesText(band),
                          figureText(band["level_dbfs"]), figureText(band["floor_dbfs"]),
                          figureText(band["threshold_dbfs"]),
                          band["active"] == true ? figureText(band["makeup_db"]) : "left alone");
    }
  }
  return text;
}

}  // namespace bandpress::cli
