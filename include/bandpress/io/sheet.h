#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace bandpress {

/// A table as a spreadsheet saves it: with commas, semicolons or tabs, quotes, decimal commas, and rows above its
/// header.
class Sheet {
 public:
  /// The header is the first row that holds `keyColumn`. Throws Error if there is none.
  Sheet(const std::filesystem::path& path, const std::string& keyColumn);
  /// The header is the first row whose names pass the first test that any row passes. `wanted` describes it.
  using HeaderTest = std::function<bool(const std::vector<std::string>& names)>;
  Sheet(const std::filesystem::path& path, const std::vector<HeaderTest>& tests, const std::string& wanted);

  /// In lower case, with words joined by underscores: "Frequency (Hz)" is frequency_hz.
  static std::string nameOf(const std::string& cell);
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Throws Error unless exactly one column has the name.
  [[nodiscard]] std::size_t column(const std::string& name) const;
  /// Empty rows and comments do not count, nor do rows that start with a spreadsheet's error, such as #REF!.
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  /// Of the rows that were left out for an error.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] std::string text(std::size_t row, std::size_t column) const;
  /// Nothing for an empty cell. Throws Error for one that is not a number from `least` to `most`.
  [[nodiscard]] std::optional<double> number(std::size_t row, std::size_t column, double least, double most) const;

  /// Throw Error, naming the file and the row's line.
  [[noreturn]] void refuse(const std::string& reason) const;
  [[noreturn]] void refuse(std::size_t row, const std::string& reason) const;

 private:
  struct Line {
    std::size_t number;
    std::vector<std::string> cells;
  };

  /// Returns whether there is a header.
  bool read(std::string_view text, char separator, const HeaderTest& isHeader);

  std::string file_;
  std::vector<std::string> names_;
  std::vector<Line> rows_;
  std::vector<std::string> warnings_;
};

}  // namespace bandpress
