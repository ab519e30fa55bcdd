// The page of a batch, which keeps the figures of files that a resumed batch skips.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <nlohmann/json.hpp>
#include <string>

#include "bandpress/io/destination.h"
#include "bandpress/job/process_file.h"
#include "bandpress/job/result.h"

namespace bandpress {

class BatchReport {
 public:
  /// Reserves the page, and reads the one that it will replace.
  BatchReport(const FileOptions& options, Destination& destination);

  /// Rows of one `place` keep their order. Threads may call this at once.
  void add(Result result, std::size_t place);
  void write(const std::string& command);

 private:
  std::mutex mutex_;
  std::multimap<std::size_t, Json> rows_;
  const FileOptions& options_;
  PendingFile& file_;
  std::filesystem::file_time_type earlierTime_{};
  std::map<std::string, Json> earlier_;
};

}  // namespace bandpress
