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
  std::filesystem::path reference{};  ///< another recording to switch to
};

struct Compared {
  std::filesystem::path page;
  std::optional<Seconds> start;
  std::size_t channels;
  FileSummary input;
  std::vector<std::pair<std::string, Figures>> results{};  ///< by the names of their presets
  std::optional<FileSummary> reference{};
  std::vector<std::string> warnings{};
};

/// Writes the page and its audio, or nothing.
Compared compare(const Comparison& comparison, const Advance& advance);
Json toJson(const Compared& compared, const std::string& command);

}  // namespace bandpress
