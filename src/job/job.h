// One file through one preset: opens, runs and commits.
#pragma once

#include <filesystem>

#include "bandpress/job/process_file.h"

#include "job/inspection.h"
#include "job/planner.h"

namespace bandpress {

struct Job {
  Planner* planner = nullptr;
  std::filesystem::path input{};
  std::filesystem::path output{};
  FileOptions options{};
  InspectionOptions inspection{};
  std::string command{};  ///< that does this job, for its result and its pages
  std::optional<Decibels> albumGain{};
  bool makesFolder = false;  ///< for the output, where it is missing
};

/// Writes the job's files, or none of them, and returns what --json prints.
Json runJob(const Job& job, Warnings& warnings, const Advance& advance);

}  // namespace bandpress
