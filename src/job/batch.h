// Many files through one or more presets, several at a time.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "job/job.h"

namespace bandpress {

/// Every `count`th input of the sorted list, from the one at `index`.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};

struct BatchOptions {
  std::vector<std::string> inputs{};  ///< files and folders
  std::vector<Preset> presets{};
  std::filesystem::path outDir{};
  std::filesystem::path sidechainDir{};
  std::string type{};  ///< the outputs' extension, without its dot
  FileOptions file{};
  InspectionOptions inspection{};
  Shard shard{};
  std::size_t workers = 0;  ///< files at a time; 0 takes all processors
  bool skipExisting = false;
  bool dryRun = false;
  bool album = false;
  std::string command{};  ///< for the report
};

/// What a batch tells as it goes. Several threads may call `advance` and `result` at once.
struct BatchListener {
  std::function<void(const std::string&)> notice;
  std::function<void(const Warnings&)> warnings;
  Advance advance;
  std::function<void(const Json&)> result;
};

struct BatchCounts {
  std::size_t done = 0;
  std::size_t skipped = 0;
  std::size_t failed = 0;
};

/// Throws, before any work, what is wrong with the batch as a whole. A file's failure is only its result.
BatchCounts runBatch(const BatchOptions& options, const BatchListener& listener);

}  // namespace bandpress
