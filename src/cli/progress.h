#pragma once

#include <chrono>
#include <mutex>
#include <string>

namespace bandpress::cli {

/// A bar with the time left, on a terminal only, once a run has lasted half a second. Threads may share one.
class ProgressBar {
 public:
  explicit ProgressBar(bool quiet);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// Adds a share of the whole work. std::ref of a bar is an Advance.
  void operator()(double share);

 private:
  using Clock = std::chrono::steady_clock;
  bool enabled_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_ = start_ + std::chrono::milliseconds{500};
  double done_ = 0.0;
  std::mutex mutex_;
};

}  // namespace bandpress::cli
