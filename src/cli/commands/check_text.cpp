#include "cli/commands/check_text.h"

#include <fmt/format.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "cli/console.h"

namespace bandpress::cli {

namespace {

using Cells = std::vector<std::string>;

/// These columns are always there. Any other key is a column only where bands differ in it.
constexpr const char* kMainColumns = "low_hz high_hz mode threshold_db ratio attack_ms release_ms makeup_db";

std::string shownValue(const Json& value) {
  if (value.is_number()) return fmt::format("{:g}", value.get<double>());
  if (value.is_string()) return value.get<std::string>();
  if (!value.is_array()) return value.is_null() ? "-" : value.dump();
  std::string entries;
  for (const Json& entry : value) entries += (entries.empty() ? "" : " ") + shownValue(entry);
  return "[" + entries + "]";
}

/// Nested keys get dotted names, as in --set.
Json flat(const Json& object, const std::string& prefix = "") {
  Json keys = Json::object();
  for (const auto& item : object.items()) {
    if (item.value().is_object())
      keys.update(flat(item.value(), prefix + item.key() + "."));
    else
      keys[prefix + item.key()] = item.value();
  }
  return keys;
}

/// The keys whose values are not the usual ones; nothing if there are none.
std::string lineOf(const std::string& label, const Json& keys, const Json& usual = Json::object()) {
  Cells pieces;
  for (const auto& item : keys.items()) {
    if (usual.value(item.key(), Json{}) == item.value()) continue;
    if (!pieces.empty()) pieces.back() += ",";
    Cells words = split(shownValue(item.value()), ' ');
    words.front() = item.key() + " " + words.front();
    pieces.insert(pieces.end(), words.begin(), words.end());
  }
  return pieces.empty() ? "" : wrapped(fmt::format("{:<12}", label), pieces);
}

std::string processorLines(const Json& processor) {
  const Levels usual;
  return lineOf("filterbank", processor["filterbank"]) +
         wrapped("link        ", split(shownValue(processor["link"]), ' ')) +
         lineOf("levels", processor["levels"],
                {{"offset_db", usual.offset.value},
                 {"full_scale_spl_db",
                  processor["levels"]["reference"] == "spl" ? Json{} : Json(usual.fullScaleSpl.value)}}) +
         lineOf("leveller", processor.value("leveller", Json::object()));
}

/// Two lines of heading, then a cell for each band, all equally wide.
Cells columnOf(const std::string& key, const std::vector<Json>& bands) {
  const std::size_t cut = key.find_last_of("._");
  Cells cells{key.substr(0, cut), cut == std::string::npos ? "" : key.substr(cut + 1)};
  for (const auto& [plain, unit] : {std::pair{"db", "dB"}, {"hz", "Hz"}})
    if (cells.back() == plain) cells.back() = unit;
  for (const Json& band : bands) cells.push_back(shownValue(band.value(key, Json{})));
  const std::size_t width = std::ranges::max(cells, {}, &std::string::size).size();
  for (std::string& cell : cells) cell = fmt::format("{:>{}}", cell, width);
  return cells;
}

/// Columns that do not fit go into a further table.
std::string tablesOf(const Cells& keys, const std::vector<Json>& bands) {
  std::vector<Cells> tables;
  for (const std::string& key : keys) {
    const Cells column = columnOf(key, bands);
    if (tables.empty() || tables.back().front().size() + 1 + column.front().size() >= kTerminalWidth)
      tables.push_back(columnOf("band", bands));
    for (std::size_t row = 0; row < column.size(); ++row) tables.back()[row] += " " + column[row];
  }
  std::string text;
  for (const Cells& table : tables) {
    text += "\n";
    for (const std::string& row : table)
      if (!trimmed(row).empty()) text += row.substr(0, row.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

/// A band's keys, without those that its mode has no use for.
Json usedKeys(const Json& band) {
  Json keys = flat(band);
  if (band["mode"] == "curve") keys["points"] = band["points"].size();
  for (const char* key : {"threshold_db", "ratio"})
    if (band["mode"] == "curve") keys.erase(key);
  if (band["mode"] != "off") return keys;
  Json few;
  for (const char* key : {"band", "low_hz", "high_hz", "mode", "makeup_db", "solo", "mute"}) few[key] = keys[key];
  return few;
}

std::string bandRows(const std::vector<Json>& bands) {
  const auto isGiven = [&](const std::string& key) {
    return std::ranges::any_of(bands, [&](const Json& band) { return band.contains(key); });
  };
  Cells columns = split(kMainColumns, ' ');
  std::erase_if(columns, std::not_fn(isGiven));
  Json all = Json::object();
  for (const Json& band : bands) all.update(band);
  Json shared = Json::object();
  for (const auto& item : all.items()) {
    if (isOneOf(item.key(), kMainColumns) || isOneOf(item.key(), "processor channel band")) continue;
    const auto agrees = [&](const Json& band) {
      return band.value(item.key(), band["mode"] == "off" ? item.value() : Json{}) == item.value();
    };
    if (std::ranges::all_of(bands, agrees))
      shared[item.key()] = item.value();
    else
      columns.push_back(item.key());
  }
  Json usual = flat(describeDynamics({.detector = {.type = DetectorType::Rms}}));
  usual.erase("detector.type");
  return lineOf("dynamics", shared, usual) + tablesOf(columns, bands);
}

}  // namespace

std::string checkText(const Json& result) {
  // A table starts at band 1: one for each processor, and one for each channel with settings of its own.
  std::vector<std::vector<Json>> tables;
  std::vector<std::string> headings;
  for (const Json& band : result["bands"]) {
    if (band["band"] == 1) {
      const auto number = band["processor"].get<std::size_t>();
      const std::string name = result["processors"][number - 1].value("name", "");
      const std::string called = name.empty() ? "" : ", " + name;
      const std::string title = result["processors"].size() > 1 ? fmt::format("processor {}{}\n", number, called) : "";
      headings.push_back(band["channel"].is_null() ? title + processorLines(result["processors"][number - 1])
                                                   : fmt::format("channel {}\n", shownValue(band["channel"])));
      tables.emplace_back();
    }
    tables.back().push_back(usedKeys(band));
  }
  const auto paragraph = [](const std::string& lines) { return lines.empty() ? "" : "\n" + lines; };
  std::string text = paragraph(lineOf("input", result["input"], describeInput({})));
  for (std::size_t i = 0; i < tables.size(); ++i) text += paragraph(headings[i] + bandRows(tables[i]));
  return text + paragraph(lineOf("output", result["output"], describeOutput({})));
}

}  // namespace bandpress::cli
