#include "bandpress/io/sheet.h"

#include <fmt/format.h>
#include <algorithm>
#include <map>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"
#include "bandpress/io/text_file.h"

namespace bandpress {

namespace {

constexpr std::size_t kMostBytes = std::size_t{64} << 20U;

/// Typographic spaces and minus signs become plain ones.
std::string plain(const std::string& text) {
  return std::string{trimmed(replaced(replaced(replaced(text, "\u00A0", " "), "\u202F", " "), "\u2212", "-"))};
}

/// Takes one row off the front of a text, without the empty cells at its end.
std::vector<std::string> takeRow(std::string_view& text, char separator, std::size_t& line) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  while (!text.empty()) {
    const char c = text.front();
    text.remove_prefix(1);
    if (c == '\n') ++line;
    if (c == '\n' && !quoted) break;
    if (c == '"' && (quoted || trimmed(cells.back()).empty())) {
      if (quoted && text.starts_with('"'))
        text.remove_prefix(1);
      else
        quoted = !quoted;
    } else if (c == separator && !quoted)
      cells.emplace_back();
    else
      cells.back() += c;
  }
  if (quoted) cells = {"an unclosed \""};
  std::ranges::transform(cells, cells.begin(), plain);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// #N/A, #REF!, #NAME? and their kind in any language, or the row of # that stands for a number too wide to show.
/// Any other cell that starts with # starts a comment.
bool isSpreadsheetError(const std::vector<std::string>& cells) {
  const std::string& cell = cells.front();
  if (cell.find_first_not_of('#') == std::string::npos) return cell.size() > 2 && cells.size() > 1;
  const bool shouts = std::ranges::none_of(cell, [](char c) { return c == ' ' || (c >= 'a' && c <= 'z'); });
  return shouts && (cell.ends_with('!') || cell.ends_with('?') ||
                    isOneOf(cell, "#N/A #NA #NV #N/D #N/B #I/T #\u041D/\u0414 #NAME #GETTING_DATA"));
}

}  // namespace

Sheet::Sheet(const std::filesystem::path& path, const std::string& keyColumn)
    : Sheet{path,
            {[&](const std::vector<std::string>& names) { return std::ranges::count(names, keyColumn) > 0; }},
            "a column named " + keyColumn} {}

Sheet::Sheet(const std::filesystem::path& path, const std::vector<HeaderTest>& tests, const std::string& wanted)
    : file_{path.string()} {
  const std::string text = readTextFile(path, kMostBytes);
  for (const HeaderTest& test : tests)
    for (const char separator : {',', ';', '\t', '|'})
      if (read(text, separator, test)) return;
  refuse("found no header; save a CSV file with " + wanted);
}

bool Sheet::read(std::string_view text, char separator, const HeaderTest& isHeader) {
  std::size_t line = 1;
  do {
    if (text.empty()) return false;
    names_ = takeRow(text, separator, line);
    std::ranges::transform(names_, names_.begin(), nameOf);
  } while (!isHeader(names_));
  std::map<std::string, std::vector<std::size_t>> broken;
  while (!text.empty()) {
    const std::size_t number = line;
    std::vector<std::string> cells = takeRow(text, separator, line);
    if (cells.empty()) continue;
    if (cells.front().starts_with('#')) {
      if (isSpreadsheetError(cells)) broken[cells.front()].push_back(number);
      continue;
    }
    rows_.push_back({number, std::move(cells)});
    if (rows_.back().cells.size() > names_.size())
      refuse(rows() - 1, "the row has more cells than the header; name every column, and write decimals with a point");
  }
  for (const auto& [error, lines] : broken)
    warnings_.push_back(fmt::format("{}: line {}{}: left out, because the spreadsheet's error {:.40} starts the row",
                                    file_, lines.front(),
                                    lines.size() > 1 ? fmt::format(" and {} more", lines.size() - 1) : "", error));
  return true;
}

std::string Sheet::nameOf(const std::string& cell) {
  std::string name;
  for (const char c : lowerCase(cell)) {
    if (std::string_view{" _-()[]/#\n"}.find(c) == std::string_view::npos)
      name += c;
    else if (!name.empty() && name.back() != '_')
      name += '_';
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
}

std::string Sheet::text(std::size_t row, std::size_t column) const {
  const std::vector<std::string>& cells = rows_[row].cells;
  return column < cells.size() ? cells[column] : "";
}

std::size_t Sheet::column(const std::string& name) const {
  if (std::ranges::count(names_, name) != 1) refuse(fmt::format("needs exactly one column named {}", name));
  return static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
}

std::optional<double> Sheet::number(std::size_t row, std::size_t column, double least, double most) const {
  const std::string cell = text(row, column);
  if (cell.empty()) return std::nullopt;
  const std::optional<double> value = parseNumber(replaced(cell, ",", "."));
  if (!value || *value < least || *value > most)
    refuse(row,
           fmt::format("{} is \"{:.40}\"; write a number from {:g} to {:g}, without a unit or a thousands separator",
                       names_[column], cell, least, most));
  return value;
}

void Sheet::refuse(const std::string& reason) const { throw Error{fmt::format("{}: {}", file_, reason)}; }

void Sheet::refuse(std::size_t row, const std::string& reason) const {
  refuse(fmt::format("line {}: {}", rows_[row].number, reason));
}

}  // namespace bandpress
