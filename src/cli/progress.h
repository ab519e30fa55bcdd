#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "job/job.h"

namespace bandpress::cli {

/// A bar with the phase and the time left, on a terminal only, once a run has lasted half a second. Threads may share
/// one.
class ProgressBar {
 public:
  explicit ProgressBar(bool quiet, RunPhase phase = RunPhase::Processing);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// Adds a share of the whole work. std::ref of a bar is an Advance.
  void operator()(double share);
  void enter(RunPhase phase);
  /// The same for a run with one file, where work that is repeated begins a new estimate.
  void follow(RunPhase phase);

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kFirstDelay{500};

  bool enabled_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_ = start_ + kFirstDelay;
  RunPhase phase_;
  double done_ = 0.0;
  double doneAtStart_ = 0.0;
  std::mutex mutex_;
};

}  // namespace bandpress::cli
