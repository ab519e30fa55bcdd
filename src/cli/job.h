#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

#include "bandpress/engine/run.h"
#include "bandpress/preset/preset.h"

#include "cli/command.h"
#include "cli/inspection.h"

namespace bandpress::cli {

/// The options that `process` and `batch` share.
struct JobOptions {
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
};

/// The count that an option gives; for 0, the processors that this program may use.
std::size_t countOrProcessors(int count, const char* option);

/// Standard input can be read only once.
void refuseTwoPipes(const std::string& input, const std::string& sidechain);

/// The file at this rate; nothing for an empty path.
std::optional<Recording> openSidechain(const std::filesystem::path& path, Hertz rate, Warnings& warnings);

/// A preset with the options' overrides, and its plan for each rate, designed once. Threads may share one.
class Planner {
 public:
  Planner(const std::string& name, const JobOptions& options, bool hasSidechain);
  [[nodiscard]] const Preset& preset() const { return preset_; }
  /// Only the call that designs a plan gets its warnings.
  const Plan& planFor(Hertz rate, Warnings& warnings);
  /// For measuring loudness, with or without the limiter. It leaves the warnings to planFor().
  const Plan& trialPlanFor(Hertz rate, bool limited);

 private:
  Preset preset_;
  std::mutex mutex_;
  std::map<double, Plan> plans_;
  std::map<std::pair<double, bool>, Plan> trialPlans_;
};

/// One file through one preset.
struct Job {
  Planner* planner = nullptr;
  std::filesystem::path input{};
  std::filesystem::path output{};
  std::filesystem::path sidechain{};
  InspectionOptions inspection{};
  std::size_t threads = 1;
  std::optional<Decibels> albumGain{};
  bool makesFolder = false;  ///< for the output, where it is missing
};

/// Writes the job's files, or none of them, and returns what --json prints. `advance` is told shares of the work.
Json runJob(const Job& job, const JobOptions& options, Warnings& warnings, const std::function<void(double)>& advance);

/// The loudness that the job would have with a gain in place of its target; with no gain, before the limiter too.
LoudnessHistogram measureJob(const Job& job, std::optional<Decibels> gain);

}  // namespace bandpress::cli
