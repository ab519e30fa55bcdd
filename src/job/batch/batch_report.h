// The page of a batch, which keeps the figures of files that a resumed batch skips.
#pragma once

#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <string>

#include "bandpress/io/destination.h"
#include "bandpress/report/page.h"

namespace bandpress {

class BatchReport {
 public:
  /// Reserves the page, and reads the one that it will replace.
  BatchReport(const std::filesystem::path& path, Destination& destination);

  /// Gives the result of a skipped file its figures: from the earlier page, unless the output is newer than that, and
  /// otherwise by measuring the input and the output. Threads may call this at once.
  void complete(Json& skipped) const;
  void write(const Json& results, const std::string& command);

 private:
  PendingFile& file_;
  std::filesystem::file_time_type earlierTime_{};
  std::map<std::string, Json> earlier_;
};

}  // namespace bandpress
