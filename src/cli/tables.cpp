#include "cli/tables.h"

#include <fmt/format.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "cli/console.h"

namespace bandpress::cli {

namespace {

constexpr std::size_t kNumberWidth = 12;

std::string readable(double value) { return std::isnan(value) ? "-" : fmt::format("{:.6g}", value); }

/// A line of names and a line for each row, where a cell is made from its column and its row.
template <class Name, class Cell>
std::string lines(const Table& table, const char* separator, const Name& name, const Cell& cell) {
  std::string text;
  for (std::size_t line = 0; line <= table.rows(); ++line)
    for (const Table::Column& column : table.columns) {
      text += line == 0 ? name(column) : cell(column, column.values[line - 1]);
      text += &column == &table.columns.back() ? "\n" : separator;
    }
  return text;
}

}  // namespace

void TableOptions::declare(std::vector<Option>& options) {
  options.push_back({"--csv", &csv, "Print the table as CSV"});
  options.push_back(jsonOption(json));
  options.push_back({"--plot", &plot, "Draw the result", "FILE.svg"});
  options.push_back(overwriteOption(overwrite));
}

TableOutput::TableOutput(const TableOptions& options, std::vector<std::filesystem::path> inputs)
    : options_{options}, destination_{options.overwrite, std::move(inputs)} {
  if (options.csv && options.json) throw SettingsError{"--csv and --json both print the result; choose one"};
  plot_ = reservePlot(destination_, options.plot);
}

PendingFile& reservePreset(Destination& destination, const std::string& name) {
  if (name == "-") throw SettingsError{"-o: give the preset a file of its own"};
  return destination.reserve(name, FileKind::JsonText);
}

PendingFile* reservePlot(Destination& destination, const std::string& name) {
  if (name.empty()) return nullptr;
  if (!lowerCase(name).ends_with(".svg"))
    throw SettingsError{fmt::format("--plot: expected a name that ends in .svg, found \"{}\"", name)};
  return &destination.reserve(name, FileKind::Plot);
}

void TableOutput::deliver(const Table& table, const std::string& title, const std::vector<Panel>& panels) {
  if (plot_ != nullptr) plot_->append(plotSvg(title, panels));
  destination_.commit();
  if (options_.json)
    printJson(tableJson(table));
  else
    printResult(options_.csv ? tableCsv(table) : tableText(table));
}

std::string tableText(const Table& table) {
  const auto aligned = [](const Table::Column& column, const std::string& text) {
    return fmt::format("{:>{}}", text, std::max(kNumberWidth, column.name.size()));
  };
  std::string text = lines(
      table, "  ", [&](const Table::Column& column) { return aligned(column, column.name); },
      [&](const Table::Column& column, double value) { return aligned(column, readable(value)); });
  if (!text.empty() && !table.figures.empty()) text += "\n";
  for (const auto& [name, value] : table.figures) text += fmt::format("{}: {}\n", name, readable(value));
  return text;
}

std::string tableCsv(const Table& table) {
  return lines(
      table, ",", [](const Table::Column& column) { return column.name; },
      [](const Table::Column&, double value) { return std::isfinite(value) ? fmt::format("{:.9g}", value) : ""; });
}

nlohmann::ordered_json tableJson(const Table& table) {
  auto json = nlohmann::ordered_json::object();
  for (const auto& [name, value] : table.figures) json[name] = value;
  for (const Table::Column& column : table.columns) json["columns"][column.name] = column.values;
  return json;
}

}  // namespace bandpress::cli
