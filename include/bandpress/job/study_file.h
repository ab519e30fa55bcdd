#pragma once

// `bandpress analyze`, `learn` and `match`. They write nothing, and ignore the options that describe an output.

#include "bandpress/core/table.h"
#include "bandpress/job/process_file.h"

namespace bandpress {

/// Measures a file, and with a preset the levels that its bands would see. `options.require` checks bounds.
Analysis analyzeFile(const std::filesystem::path& input, const FileOptions& options = {},
                     const std::optional<Preset>& preset = {}, const Advance& advance = {});

struct Learning {
  Preset preset;  ///< with what was learned as plain numbers
  Learned learned;
  std::vector<std::string> warnings;
};
/// Several inputs count as one recording, at the highest of their rates.
Learning learnPreset(const std::vector<std::filesystem::path>& inputs, const Preset& preset,
                     const FileOptions& options = {}, const Advance& advance = {});

/// What --json prints, once the preset has been saved at `path`.
Json toJson(const Learning& learning, const std::filesystem::path& path);

struct Match {
  Preset preset;
  /// A row for each band, with the level and spread of the input, the reference, and the input through that preset.
  /// docs/matching.md defines the columns and figures.
  Table table;
  std::vector<std::string> warnings;
};
/// Finds a preset that goes this share of the way from the input to the tone, density and loudness of the references.
/// Where nothing can be learned it leaves that part alone, and a warning says why.
Match matchPreset(const std::filesystem::path& input, const std::vector<std::filesystem::path>& references,
                  double amount = 1.0, const Advance& advance = {});

}  // namespace bandpress
