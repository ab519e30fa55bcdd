// One file through several presets, onto one page that plays the input and each result.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "bandpress/job/process_file.h"

#include "job/inspection.h"

namespace bandpress {

struct Comparison {
  std::filesystem::path input{};
  std::vector<Preset> presets{};
  std::filesystem::path folder{};
  FileOptions options{};  ///< those that describe an output file do not count
  std::string command{};  ///< for the result and the page
  Notice notice{};
};

/// Writes the page and its audio, or nothing, and returns what `compare --json` prints.
Json compare(const Comparison& comparison, Warnings& warnings, const Advance& advance);

}  // namespace bandpress
