#pragma once

// Reads an audiogram from a spreadsheet's file, in any of its usual layouts.

#include <filesystem>

#include "bandpress/hearing/audiogram.h"

namespace bandpress {

/// The file has a column for each ear, a row for each ear, or a row for each ear and frequency. Throws Error.
Audiogram readAudiogram(const std::filesystem::path& path);

}  // namespace bandpress
