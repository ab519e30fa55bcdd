#include "bandpress/job/requirements.h"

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

/// What it means when a file does not have a figure.
enum class Absence {
  Silence,   ///< it is below any bound
  Lossless,  ///< it has nothing to fall short of
  Unknown
};

using Value = std::optional<double>;

/// Levels are judged to 0.01 dB.
Value judged(std::optional<Decibels> level) {
  return level && std::isfinite(level->value) ? Value{roundedTo(100.0, level->value)} : std::nullopt;
}

struct Figure {
  std::string_view key;
  std::string_view label;
  std::string_view unit;
  int decimals;
  Absence absence;
  Value (*of)(const FileFigures&);
};

#define OF(value) [](const FileFigures& f) -> Value { return (value); }
constexpr std::string_view kConstantBitrate = "constant_bitrate";
constexpr auto kFigures = std::to_array<Figure>({
    {"loudness_lufs", "loudness", "LUFS", 2, Absence::Silence, OF(judged(f.audio.loudness))},
    {"loudness_range_lu", "loudness range", "LU", 2, Absence::Unknown, OF(judged(f.audio.range))},
    {"max_momentary_lufs", "loudest 0.4 s", "LUFS", 2, Absence::Silence, OF(judged(f.maxMomentary))},
    {"max_short_term_lufs", "loudest 3 s", "LUFS", 2, Absence::Silence, OF(judged(f.maxShortTerm))},
    {"true_peak_dbtp", "true peak", "dBTP", 2, Absence::Silence, OF(judged(f.audio.truePeak))},
    {"sample_peak_dbfs", "sample peak", "dBFS", 2, Absence::Silence, OF(judged(f.audio.samplePeak))},
    {"rms_dbfs", "RMS", "dBFS", 2, Absence::Silence, OF(judged(f.audio.rms))},
    {"noise_floor_dbfs", "noise floor", "dBFS", 2, Absence::Unknown, OF(judged(f.noiseFloor))},
    {"crest_factor_db", "crest factor", "dB", 2, Absence::Unknown, OF(judged(f.audio.samplePeak - f.audio.rms))},
    {"clipped_samples", "clipped samples", "", 0, Absence::Unknown, OF(f.audio.clippedSamples)},
    {"dc_offset", "DC offset", "", 5, Absence::Unknown, OF(roundedTo(1e6, f.audio.dcOffset))},
    {"rate_hz", "rate", "Hz", 0, Absence::Unknown, OF(std::round(f.file.format.rate.value))},
    {"channels", "channels", "", 0, Absence::Unknown, OF(f.file.format.channels)},
    {"duration_s", "duration", "s", 3, Absence::Unknown, OF(durationOf(f.audio.frames, f.file.format.rate).value)},
    {"bitrate_kbps", "bitrate", "kbit/s", 0, Absence::Lossless,
     OF(f.file.bitrate > 0.0 ? std::round(f.file.bitrate) : Value{})},
    {kConstantBitrate, "constant bitrate", "", 0, Absence::Lossless,
     OF(f.file.bitrate > 0.0 ? Value{f.file.constantBitrate} : Value{})},
});
#undef OF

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

std::string describeBound(const Check& bound) {
  if (bound.kind == Check::Kind::Flag) return bound.least == 1.0 ? "yes" : "no";
  if (!bound.least) return fmt::format("at most {:g}", bound.most.value_or(HUGE_VAL));
  if (!bound.most) return fmt::format("at least {:g}", *bound.least);
  if (bound.least == bound.most) return fmt::format("exactly {:g}", *bound.least);
  return fmt::format("{:g} to {:g}", *bound.least, *bound.most);
}

std::optional<Check> readBound(const std::string& key, const Json& value, Problems& problems) {
  const auto* figure = std::ranges::find(kFigures, key, &Figure::key);
  if (figure == kFigures.end()) {
    std::vector<std::string> keys(kFigures.size());
    std::ranges::transform(kFigures, keys.begin(), &Figure::key);
    const std::string near = suggestion(key, keys);
    problems.add(key, "unknown figure" + (near.empty() ? fmt::format("; there are {}", fmt::join(keys, ", ")) : near));
    return {};
  }
  const std::optional<Json> ends = endsOf(*figure, value);
  if (!ends) {
    problems.add(key, key == kConstantBitrate ? "expected true or false"
                                              : R"(expected {"min": A, "max": B}, either of them, or one number)");
    return {};
  }
  using enum Check::Kind;
  Check bound{.figure = key,
              .kind = key == kConstantBitrate ? Flag
                      : figure->decimals == 0 ? Count
                                              : Number,
              .label = std::string{figure->label}};
  if (ends->front().is_number()) bound.least = ends->front().get<double>();
  if (ends->back().is_number()) bound.most = ends->back().get<double>();
  if (bound.least && bound.most && *bound.least > *bound.most) problems.add(key, "min is above max");
  bound.bound = describeBound(bound);
  return bound;
}

std::string describeValue(const Figure& figure, Value value) {
  if (!value && figure.absence == Absence::Lossless) return "lossless";
  if (!value) return figure.absence == Absence::Silence && figure.unit != "LUFS" ? "silence" : "none";
  if (figure.key == kConstantBitrate) return value == 1.0 ? "yes" : "no";
  return std::string{trimmed(fmt::format("{:.{}f} {}", *value, figure.decimals, figure.unit))};
}

bool holds(const Figure& figure, const Check& check) {
  if (!check.value && figure.absence == Absence::Lossless) return !check.most || figure.key == kConstantBitrate;
  if (!check.value) return figure.absence == Absence::Silence && !check.least;
  // An offset is as bad on either side of 0.
  if (figure.key == "dc_offset" && !check.least && check.most >= 0.0) return std::abs(*check.value) <= check.most;
  return check.value >= check.least.value_or(-HUGE_VAL) && check.value <= check.most.value_or(HUGE_VAL);
}

/// Fills in the checks, and returns those that fail, in words.
std::string missesOf(std::vector<Check>& checks, const FileFigures& figures, bool isDual) {
  constexpr double kSecondLoudspeaker = 3.01;
  std::vector<std::string> misses;
  for (Check& check : checks) {
    const Figure& figure = *std::ranges::find(kFigures, check.figure, &Figure::key);
    check.value = figure.of(figures);
    if (isDual && figure.unit == "LUFS" && check.value) {
      *check.value += kSecondLoudspeaker;
      check.label += " as dual mono";
    }
    check.met = holds(figure, check);
    check.found = describeValue(figure, check.value);
    if (!check.met) misses.push_back(fmt::format("{} {} (wanted: {})", check.label, check.found, check.bound));
  }
  return fmt::format("{}", fmt::join(misses, ", "));
}

}  // namespace

Requirements::Requirements(const std::string& nameOrPath) : blank_{nameOrPath} {
  Problems problems{nameOrPath};
  const Json document = parseDocument(boundsText(nameOrPath), problems);
  if (!document.is_object() || document.empty())
    throw SettingsError{nameOrPath + R"(: expected bounds, such as {"true_peak_dbtp": {"max": -1}})"};
  for (const auto& entry : document.items())
    if (const auto bound = readBound(entry.key(), entry.value(), problems)) blank_.checks.push_back(*bound);
  problems.raise();
}

std::optional<Hertz> Requirements::onlyRate() const {
  for (const Check& bound : blank_.checks)
    if (bound.figure == "rate_hz" && bound.least && bound.least == bound.most) return Hertz{*bound.least};
  return {};
}

Verdict Requirements::judge(const FileFigures& figures, MonoPlayback mono) const {
  Verdict verdict = blank_;
  const std::string missesAsOne = missesOf(verdict.checks, figures, false);
  const std::string misses =
      missesOf(verdict.checks, figures, mono == MonoPlayback::Dual && figures.file.format.channels == 1);
  verdict.met = misses.empty();
  verdict.decidedByDualMono = verdict.met != missesAsOne.empty();
  if (!verdict.met) verdict.warning = fmt::format("the file does not meet {}: {}", verdict.name, misses);
  if (verdict.met && verdict.decidedByDualMono)
    verdict.warning = fmt::format("the file meets {} only as dual mono (output.dual_mono); as one channel it has {}",
                                  verdict.name, missesAsOne);
  return verdict;
}

}  // namespace bandpress
