// Measures a file, and the levels that a preset's bands would see in it. Nothing is written.
#pragma once

#include "bandpress/job/process_file.h"

#include "job/requirements.h"

namespace bandpress {

struct Analysis {
  std::filesystem::path input;
  std::optional<Preset> preset{};
  FileOptions options{};  ///< those that describe an output do not count
  const Requirements* requirements = nullptr;
};

/// Returns what `analyze --json` prints.
Json analyzeFile(const Analysis& analysis, Warnings& warnings, const Advance& advance);

}  // namespace bandpress
