#include "bandpress/io/sheet.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"
#include "bandpress/io/text_file.h"

namespace bandpress {

namespace {

constexpr std::size_t kMostBytes = std::size_t{64} << 20U;

/// Typographic spaces and minus signs become plain ones.
std::string plain(std::string text) {
  for (const auto& [from, to] :
       {std::pair<std::string_view, const char*>{"\u00A0", " "}, {"\u202F", " "}, {"\u2212", "-"}})
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at))
      text.replace(at, from.size(), to);
  return std::string{trimmed(text)};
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

std::string nameOf(const std::string& cell) {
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

}  // namespace

Sheet::Sheet(const std::filesystem::path& path, const std::string& keyColumn) : file_{path.string()} {
  const std::string text = readTextFile(path, kMostBytes);
  for (const char separator : {',', ';', '\t', '|'}) {
    std::string_view rest = text;
    std::size_t line = 1;
    bool found = false;
    while (!rest.empty() && !found) {
      names_ = takeRow(rest, separator, line);
      std::ranges::transform(names_, names_.begin(), nameOf);
      found = std::ranges::count(names_, keyColumn) > 0;
    }
    while (!rest.empty()) {
      const std::size_t number = line;
      std::vector<std::string> cells = takeRow(rest, separator, line);
      if (cells.empty() || cells.front().starts_with('#')) continue;
      rows_.push_back({number, std::move(cells)});
      if (rows_.back().cells.size() > names_.size())
        refuse(rows() - 1,
               "the row has more cells than the header; name every column, and write decimals with a point");
    }
    if (found) return;
  }
  refuse(fmt::format("found no header; save a CSV file with a column named {}", keyColumn));
}

std::size_t Sheet::column(const std::string& name) const {
  if (std::ranges::count(names_, name) != 1) refuse(fmt::format("needs exactly one column named {}", name));
  return static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
}

std::optional<double> Sheet::number(std::size_t row, std::size_t column, double least, double most) const {
  const std::vector<std::string>& cells = rows_[row].cells;
  if (column >= cells.size() || cells[column].empty()) return std::nullopt;
  std::string digits = cells[column];
  std::ranges::replace(digits, ',', '.');
  const std::optional<double> value = parseNumber(digits);
  if (!value || *value < least || *value > most)
    refuse(row,
           fmt::format("{} is \"{:.40}\"; write a number from {:g} to {:g}, without a unit or a thousands separator",
                       names_[column], cells[column], least, most));
  return value;
}

void Sheet::refuse(const std::string& reason) const { throw Error{fmt::format("{}: {}", file_, reason)}; }

void Sheet::refuse(std::size_t row, const std::string& reason) const {
  refuse(fmt::format("line {}: {}", rows_[row].number, reason));
}

}  // namespace bandpress
