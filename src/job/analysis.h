// Measures a file, and the levels that a preset's bands would see in it. Nothing is written.
#pragma once

#include "bandpress/job/process_file.h"

namespace bandpress {

/// Returns what `analyze --json` prints. Of the options, those that describe an output do not count.
Json analyzeFile(const std::filesystem::path& path, const std::optional<Preset>& preset, const FileOptions& options,
                 Warnings& warnings, const Advance& advance);

}  // namespace bandpress
