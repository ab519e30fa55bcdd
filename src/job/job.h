// One file through one preset: opens, runs and commits.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "bandpress/job/process_file.h"

#include "job/inspection.h"
#include "job/planner.h"

namespace bandpress {

enum class RunPhase { Listening, Processing, Encoding, EncodingAgain };

struct Job {
  Planner* planner = nullptr;
  std::filesystem::path input{};
  std::filesystem::path output{};
  FileOptions options{};

  std::string command{};  ///< that does this job, for its result and its pages
  Notice notice{};
  std::function<void(RunPhase)> phase{};  ///< is told each as it begins
  bool makesFolder = false;               ///< for the output, where it is missing
  bool resumes = false;          ///< an output that exists stays, and an interrupted run's stems may be replaced
  bool isDone = false;           ///< its output exists and stays, so the job is run only for its neighbours' sake
  bool hasOwnSidechain = false;  ///< which starts with its input, and not with the first of a gapless run
  bool isOptional = false;       ///< as in Listed
};

/// Writes the job's files, or none of them.
Result runJob(const Job& job, const Advance& advance);

/// The same for jobs whose inputs are one recording, as Take has them. Each has its own warnings and result; that of
/// one that is done says nothing.
std::vector<Result> runJoined(std::span<const Job> jobs, std::span<Warnings> warnings, const Advance& advance);

}  // namespace bandpress
