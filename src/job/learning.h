// Surveys recordings with a preset, and makes of what it found a preset with plain numbers.
#pragma once

#include "bandpress/job/process_file.h"

namespace bandpress {

/// Several inputs count as one recording, at the highest of their rates. Writes the preset to `output`, and returns
/// what `bandpress learn --json` prints.
Json learnPreset(const std::vector<std::filesystem::path>& inputs, const Preset& preset,
                 const std::filesystem::path& output, const FileOptions& options, Warnings& warnings,
                 const Advance& advance);

}  // namespace bandpress
