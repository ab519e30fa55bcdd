// The arguments that `process` and `batch` share, and what they mean to a job.
#pragma once

#include "job/job.h"

#include "cli/command.h"

namespace bandpress::cli {

struct JobArguments {
  std::vector<std::string> overrides;
  std::optional<double> loudness;
  std::optional<double> ceiling;
  std::string sidechain;
  InspectionOptions inspection;
  std::string encoding = "same";
  std::string dither = "auto";
  bool overwrite = false;
  int threads = 0;
  bool quiet = false;
  bool json = false;

  /// Adds the options, which then point into this object.
  void declare(std::vector<Option>& options);
  /// With the overrides, and the options that are short for one.
  [[nodiscard]] Preset preset(const std::string& name) const;
  [[nodiscard]] FileOptions fileOptions() const;
};

/// The count of threads that an option gives, where 0 stands for all processors.
std::size_t countOf(int count, const char* option);

}  // namespace bandpress::cli
