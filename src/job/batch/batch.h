// Many files through one or more presets, several at a time.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "job/job.h"

namespace bandpress {

/// Every `count`th input or gapless group of the sorted list, from the one at `index`.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;

  [[nodiscard]] bool holds(std::size_t entry) const { return entry % count == index; }
};

struct BatchOptions {
  std::vector<std::string> inputs{};  ///< files and folders
  std::vector<Preset> presets{};
  std::filesystem::path outDir{};
  std::filesystem::path sidechainDir{};
  std::string type{};  ///< the outputs' extension, without its dot
  FileOptions file{};

  Shard shard{};
  std::size_t workers = 0;  ///< files at a time; 0 takes all processors
  bool skipExisting = false;
  bool dryRun = false;
  bool album = false;
  bool gapless = false;
  bool videos = false;
  std::string command{};  ///< of the whole batch, for the report
  /// The command that does only these jobs, which are one or a gapless group, with the preset at this index.
  std::function<std::string(std::span<const Job>, std::size_t preset)> commandOf{};
};

/// What a batch tells as it goes. Several threads may call these at once.
struct BatchListener {
  Notice step;  ///< what it is about to spend time on
  Notice notice;
  std::function<void(const Warnings&)> warnings;
  Advance advance;
  std::function<void(RunPhase)> phase;  ///< of whichever file has just begun one
  std::function<void(const Result&)> result;
};

struct BatchCounts {
  std::map<Result::Status, std::size_t> files{};
  std::size_t unmet = 0;  ///< of those done or skipped, the files that do not meet the requirements
};

/// Throws, before any work, what is wrong with the batch as a whole. A file's failure is only its result.
BatchCounts runBatch(const BatchOptions& options, const BatchListener& listener);

}  // namespace bandpress
