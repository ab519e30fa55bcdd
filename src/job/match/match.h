// Finds a preset that gives a recording the tone, density and loudness of others.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/core/table.h"

namespace bandpress {

struct MatchRequest {
  std::filesystem::path input;
  std::vector<std::filesystem::path> references;
  double amount = 1.0;  ///< the share of the way to go
  std::size_t threads = 1;
  std::function<void(double)> advance = [](double) {};  ///< told shares of the work
};

struct Match {
  std::string title;
  std::string preset;  ///< as JSON
  /// A row for each band, with the level and spread of the input, the reference, and the input through that preset.
  /// docs/matching.md defines the columns and figures.
  Table table;
};

/// Where nothing can be learned, the preset leaves that part alone, and a warning says why.
Match match(const MatchRequest& request, Warnings& warnings);

}  // namespace bandpress
