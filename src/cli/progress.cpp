#include "cli/progress.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>

#include "cli/console.h"

namespace bandpress::cli {

ProgressBar::ProgressBar(bool quiet, RunPhase phase) : enabled_{!quiet && messagesReachTerminal()}, phase_{phase} {}

ProgressBar::~ProgressBar() {
  if (enabled_) printStatus("");
}

void ProgressBar::enter(RunPhase phase) {
  const std::scoped_lock lock{mutex_};
  phase_ = phase;
}

void ProgressBar::follow(RunPhase phase) {
  enter(phase);
  if (phase != RunPhase::EncodingAgain) return;
  const std::scoped_lock lock{mutex_};
  start_ = Clock::now();
  next_ = start_ + kFirstDelay;
  doneAtStart_ = done_;
}

void ProgressBar::operator()(double share) {
  if (!enabled_) return;
  const std::scoped_lock lock{mutex_};
  done_ = std::clamp(done_ + share, 0.0, 1.0);
  const Clock::time_point now = Clock::now();
  if (now < next_ || done_ <= doneAtStart_) return;
  next_ = now + std::chrono::milliseconds{100};
  constexpr int kWidth = 30;
  constexpr std::array kPhases{"listening", "processing", "encoding", "encoding again"};
  const auto left = static_cast<long>(
      std::chrono::duration<double>{now - start_}.count() * (1.0 - done_) / (done_ - doneAtStart_) + 0.99);
  const std::string bar(static_cast<std::size_t>(done_ * kWidth), '#');
  printStatus(fmt::format("[{:<{}}] {:3.0f} %  {}:{:02} left  {}", bar, kWidth, 100.0 * done_, left / 60, left % 60,
                          kPhases.at(static_cast<std::size_t>(phase_))));
}

}  // namespace bandpress::cli
