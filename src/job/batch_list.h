// Which files a batch takes, and where their results go.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "job/job.h"

namespace bandpress {

/// An input of a batch, and its place below the output folder.
struct Listed {
  std::filesystem::path path;
  std::filesystem::path place;
};

/// The lines of a file or of standard input; or its NUL-separated names, if it holds a NUL.
std::vector<std::string> readNames(const std::string& listFile);

/// The named files and the audio below the named folders, each once, sorted by place. `skipped` are folders that
/// the batch writes into.
std::vector<Listed> listInputs(const std::vector<std::string>& names,
                               const std::vector<std::filesystem::path>& skipped);

/// The file below `folder` with this place, or else with this name, and any audio extension. Where there is
/// none, the path at which it is missing.
std::filesystem::path findKey(const std::filesystem::path& folder, const std::filesystem::path& place);

/// Refuses jobs that would share an output, or write over an input of any of them.
void refuseClashes(const std::vector<Job>& jobs);

}  // namespace bandpress
