// The arguments that commands which run a job share, and what they mean to it.
#pragma once

#include "job/job.h"

#include "cli/command.h"

namespace bandpress::cli {

/// The exit status when a file does not meet --require.
constexpr int kStatusUnmet = 3;
inline int statusOf(const std::optional<Verdict>& verdict) { return verdict && !verdict->met ? kStatusUnmet : 0; }

struct JobArguments {
  std::optional<double> start;
  std::optional<double> duration;
  int track = 0;
  std::string pick;
  std::vector<std::string> overrides;
  std::optional<double> loudness;
  std::optional<double> ceiling;
  std::optional<double> albumGain;
  std::string sidechain;
  std::string noise;
  bool loop = false;
  InspectionOptions inspection;
  std::string require;
  std::string downmix = "none";
  std::string encoding = "same";
  std::string dither = "auto";
  std::optional<double> rate;
  std::optional<double> bitrate;
  std::vector<std::string> tags;
  std::string cover;
  bool overwrite = false;
  int threads = 0;
  bool quiet = false;
  bool json = false;

  /// Adds the options, which then point into this object: those of `batch`, or those whose long names are listed.
  void declare(std::vector<Option>& options, std::string_view names = "");
  /// With the overrides, and the options that are short for one. `last` is one more, which wins.
  [[nodiscard]] Preset preset(const std::string& name, const std::string& last = "") const;
  [[nodiscard]] FileOptions fileOptions() const;
  /// The options that differ from their defaults, each after a space and quoted for a shell.
  [[nodiscard]] std::string asTyped() const;
};

/// The count of threads that an option gives, where 0 stands for all processors.
std::size_t countOf(int count, const char* option);

}  // namespace bandpress::cli
