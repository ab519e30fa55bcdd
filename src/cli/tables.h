#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "bandpress/core/table.h"
#include "bandpress/io/destination.h"
#include "bandpress/report/plot.h"

#include "cli/command.h"

namespace bandpress::cli {

/// The options of every command whose result is a table.
struct TableOptions {
  bool csv = false;
  bool json = false;
  std::string plot;
  bool overwrite = false;

  /// Adds the options, which then point into this object.
  void declare(std::vector<Option>& options);
};

/// Where one table goes. Made before the work, so that a refusal comes first.
class TableOutput {
 public:
  /// The plot is never written over one of `inputs`.
  explicit TableOutput(const TableOptions& options, std::vector<std::filesystem::path> inputs = {});

  /// For more files, which are committed with the plot.
  Destination& destination() { return destination_; }
  /// Writes the plot if one was asked for, then prints the table.
  void deliver(const Table& table, const std::string& title, const std::vector<Panel>& panels);

 private:
  const TableOptions& options_;
  Destination destination_;
  PendingFile* plot_ = nullptr;
};

/// The files of -o and --plot. An empty name gives no plot.
PendingFile& reservePreset(Destination& destination, const std::string& name);
PendingFile* reservePlot(Destination& destination, const std::string& name);

/// Aligned columns, then the figures.
std::string tableText(const Table& table);
/// The columns alone. A value that does not exist is an empty cell.
std::string tableCsv(const Table& table);
/// Each figure as a member, and "columns" with an array for each column.
nlohmann::ordered_json tableJson(const Table& table);

}  // namespace bandpress::cli
