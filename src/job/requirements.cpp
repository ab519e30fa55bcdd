#include "job/requirements.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <array>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"
#include "bandpress/io/text_file.h"

#include "preset/document.h"

namespace bandpress {

namespace {

using Bound = Requirements::Bound;

/// What it means when a file does not have a figure.
enum class Absence {
  Silence,   ///< it is below any bound
  Lossless,  ///< it has nothing to fall short of
  Unknown
};

struct Figure {
  std::string_view key;
  std::string_view label;
  std::string_view unit;
  int decimals = 0;
  Absence absence = Absence::Unknown;
};

constexpr std::string_view kConstantBitrate = "constant_bitrate";

constexpr std::array<Figure, 16> kFigures{{{"loudness_lufs", "loudness", "LUFS", 2, Absence::Silence},
                                           {"loudness_range_lu", "loudness range", "LU", 2},
                                           {"max_momentary_lufs", "loudest 0.4 s", "LUFS", 2, Absence::Silence},
                                           {"max_short_term_lufs", "loudest 3 s", "LUFS", 2, Absence::Silence},
                                           {"true_peak_dbtp", "true peak", "dBTP", 2, Absence::Silence},
                                           {"sample_peak_dbfs", "sample peak", "dBFS", 2, Absence::Silence},
                                           {"rms_dbfs", "RMS", "dBFS", 2, Absence::Silence},
                                           {"noise_floor_dbfs", "noise floor", "dBFS", 2},
                                           {"crest_factor_db", "crest factor", "dB", 2},
                                           {"clipped_samples", "clipped samples", ""},
                                           {"dc_offset", "DC offset", "", 5},
                                           {"rate_hz", "rate", "Hz"},
                                           {"channels", "channels", ""},
                                           {"duration_s", "duration", "s", 3},
                                           {"bitrate_kbps", "bitrate", "kbit/s", 0, Absence::Lossless},
                                           {kConstantBitrate, "constant bitrate", "", 0, Absence::Lossless}}};

struct Standard {
  std::string_view name;
  std::string_view bounds;
};

constexpr std::array<Standard, 4> kStandards{
    {{"r128", R"({"loudness_lufs": [-23.5, -22.5], "true_peak_dbtp": {"max": -1}})"},
     {"a85", R"({"loudness_lufs": [-26, -22], "true_peak_dbtp": {"max": -2}})"},
     {"podcast", R"({"loudness_lufs": [-17, -15], "true_peak_dbtp": {"max": -1}})"},
     {"acx", R"({"rms_dbfs": [-23, -18], "sample_peak_dbfs": {"max": -3}, "noise_floor_dbfs": {"max": -60},
                 "rate_hz": 44100, "bitrate_kbps": {"min": 192}, "constant_bitrate": true})"}}};

std::string boundsText(const std::string& nameOrPath) {
  constexpr std::size_t kMostBytes = std::size_t{1} << 20U;
  std::vector<std::string> names;
  for (const Standard& standard : kStandards) {
    if (standard.name == lowerCase(nameOrPath)) return std::string{standard.bounds};
    names.emplace_back(standard.name);
  }
  if (std::error_code ignored; !std::filesystem::exists(nameOrPath, ignored))
    throw SettingsError{fmt::format("--require: expected {} or a JSON file, found \"{}\"{}", fmt::join(names, ", "),
                                    nameOrPath, suggestion(nameOrPath, names))};
  return readTextFile(nameOrPath, kMostBytes);
}

/// The least and the most, each a number or null; nothing if the value is no bound.
std::optional<Json> endsOf(const Figure& figure, const Json& value) {
  if (figure.key == kConstantBitrate) {
    if (!value.is_boolean()) return {};
    const int flag = value == true ? 1 : 0;
    return Json::array({flag, flag});
  }
  Json ends = value.is_number() ? Json::array({value, value}) : value;
  if (value.is_object() && value.size() == value.count("min") + value.count("max"))
    ends = Json::array({value.value("min", Json()), value.value("max", Json())});
  const auto isEnd = [](const Json& end) { return end.is_number() || end.is_null(); };
  if (!ends.is_array() || ends.size() != 2 || !isEnd(ends[0]) || !isEnd(ends[1])) return {};
  if (ends[0].is_null() && ends[1].is_null()) return {};
  return ends;
}

std::optional<Bound> readBound(const std::string& key, const Json& value, Problems& problems) {
  std::vector<std::string> keys;
  keys.reserve(kFigures.size());
  for (const Figure& figure : kFigures) keys.emplace_back(figure.key);
  Bound bound{static_cast<std::size_t>(std::ranges::find(keys, key) - keys.begin())};
  if (bound.figure == keys.size()) {
    const std::string near = suggestion(key, keys);
    problems.add(key, "unknown figure" + (near.empty() ? fmt::format("; there are {}", fmt::join(keys, ", ")) : near));
    return {};
  }
  const std::optional<Json> ends = endsOf(kFigures.at(bound.figure), value);
  if (!ends) {
    problems.add(key, key == kConstantBitrate ? "expected true or false"
                                              : R"(expected {"min": A, "max": B}, either of them, or one number)");
    return {};
  }
  if (ends->front().is_number()) bound.least = ends->front().get<double>();
  if (ends->back().is_number()) bound.most = ends->back().get<double>();
  if (bound.least && bound.most && *bound.least > *bound.most) problems.add(key, "min is above max");
  return bound;
}

std::string describeBound(const Figure& figure, const Bound& bound) {
  if (figure.key == kConstantBitrate) return bound.least == 1.0 ? "yes" : "no";
  if (!bound.least) return fmt::format("at most {:g}", bound.most.value_or(HUGE_VAL));
  if (!bound.most) return fmt::format("at least {:g}", *bound.least);
  if (bound.least == bound.most) return fmt::format("exactly {:g}", *bound.least);
  return fmt::format("{:g} to {:g}", *bound.least, *bound.most);
}

std::string describeValue(const Figure& figure, const Json& value) {
  if (value.is_null() && figure.absence == Absence::Lossless) return "lossless";
  if (value.is_null()) return figure.absence == Absence::Silence && figure.unit != "LUFS" ? "silence" : "none";
  if (value.is_boolean()) return value == true ? "yes" : "no";
  return std::string{trimmed(fmt::format("{:.{}f} {}", value.get<double>(), figure.decimals, figure.unit))};
}

bool holds(const Figure& figure, const Bound& bound, const Json& value) {
  if (value.is_null() && figure.absence == Absence::Lossless) return !bound.most || figure.key == kConstantBitrate;
  if (value.is_null()) return figure.absence == Absence::Silence && !bound.least;
  const double number = value.is_boolean() ? static_cast<double>(value == true) : value.get<double>();
  // An offset is as bad on either side of 0.
  if (figure.key == "dc_offset" && !bound.least && bound.most >= 0.0) return std::abs(number) <= bound.most;
  return number >= bound.least.value_or(number) && number <= bound.most.value_or(number);
}

Json numberOrNull(std::optional<double> number) { return number ? Json(*number) : Json(); }

}  // namespace

Requirements::Requirements(const std::string& nameOrPath) : name_{nameOrPath} {
  Problems problems{nameOrPath};
  const Json document = parseDocument(boundsText(nameOrPath), problems);
  if (!document.is_object() || document.empty())
    throw SettingsError{nameOrPath + R"(: expected bounds, such as {"true_peak_dbtp": {"max": -1}})"};
  for (const auto& entry : document.items())
    if (const auto bound = readBound(entry.key(), entry.value(), problems)) bounds_.push_back(*bound);
  problems.raise();
}

std::optional<Hertz> Requirements::onlyRate() const {
  for (const Bound& bound : bounds_)
    if (kFigures.at(bound.figure).key == "rate_hz" && bound.least && bound.least == bound.most)
      return Hertz{*bound.least};
  return {};
}

Json Requirements::judge(const Json& figures, const OutputSettings& output, Warnings& warnings) const {
  constexpr double kSecondLoudspeaker = 3.01;
  Json checks = Json::array();
  std::vector<std::string> misses;
  std::vector<std::string> missesAsOne;  // of a meter that knows nothing of dual mono
  for (const Bound& bound : bounds_) {
    const Figure& figure = kFigures.at(bound.figure);
    Json value = figures.at(std::string{figure.key});
    std::string label{figure.label};
    const bool metAsOne = holds(figure, bound, value);
    const std::string wanted = describeBound(figure, bound);
    if (!metAsOne)
      missesAsOne.push_back(fmt::format("{} {} (wanted: {})", label, describeValue(figure, value), wanted));
    if (output.dualMono && figures.at("channels") == 1 && figure.unit == "LUFS" && value.is_number()) {
      value = value.get<double>() + kSecondLoudspeaker;
      label += " as dual mono";
    }
    const bool met = holds(figure, bound, value);
    const std::string found = describeValue(figure, value);
    if (!met) misses.push_back(fmt::format("{} {} (wanted: {})", label, found, wanted));
    checks.push_back({{"figure", figure.key},
                      {"label", label},
                      {"value", value},
                      {"min", numberOrNull(bound.least)},
                      {"max", numberOrNull(bound.most)},
                      {"met", met},
                      {"found", found},
                      {"bound", wanted}});
  }
  if (!misses.empty()) warnings.add(fmt::format("the file does not meet {}: {}", name_, fmt::join(misses, ", ")));
  Json verdict{{"name", name_}, {"met", misses.empty()}, {"checks", checks}};
  if (misses.empty() == missesAsOne.empty()) return verdict;
  verdict["decided_by_dual_mono"] = true;
  if (misses.empty())
    warnings.add(fmt::format("the file meets {} only as dual mono (output.dual_mono); as one channel it has {}", name_,
                             fmt::join(missesAsOne, ", ")));
  return verdict;
}

bool missesRequirements(const Json& result) { return result.contains("require") && result["require"]["met"] == false; }

}  // namespace bandpress
