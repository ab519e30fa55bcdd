#pragma once

#include <string>
#include <utility>
#include <vector>

namespace bandpress {

/// Measured numbers in named, equally long columns. A value that does not exist is NaN.
struct Table {
  struct Column {
    std::string name;  ///< ends in its unit, as preset keys do
    std::vector<double> values{};
  };
  std::vector<Column> columns;
  /// Single results that go with the table, named in the same way.
  std::vector<std::pair<std::string, double>> figures{};

  void addRow(const std::vector<double>& row) {
    for (std::size_t c = 0; c < columns.size(); ++c) columns[c].values.push_back(row.at(c));
  }
  [[nodiscard]] std::size_t rows() const { return columns.empty() ? 0 : columns.front().values.size(); }
  [[nodiscard]] const std::vector<double>& column(const std::string& name) const;
  [[nodiscard]] double figure(const std::string& name) const;
};

}  // namespace bandpress
