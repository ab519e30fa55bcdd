#include "cli/progress.h"

#include <fmt/format.h>
#include <unistd.h>
#include <algorithm>
#include <cstdio>

namespace bandpress::cli {

ProgressBar::ProgressBar(bool quiet) : enabled_{!quiet && isatty(STDERR_FILENO) != 0} {}

ProgressBar::~ProgressBar() {
  if (enabled_) std::fputs("\r\033[K", stderr);
}

void ProgressBar::advance(double share) {
  if (!enabled_) return;
  const std::scoped_lock lock{mutex_};
  done_ = std::clamp(done_ + share, 0.0, 1.0);
  const Clock::time_point now = Clock::now();
  if (now < next_ || done_ <= 0.0) return;
  next_ = now + std::chrono::milliseconds{100};
  constexpr int kWidth = 30;
  const auto left =
      static_cast<long>(std::chrono::duration<double>{now - start_}.count() * (1.0 - done_) / done_ + 0.99);
  const std::string bar(static_cast<std::size_t>(done_ * kWidth), '#');
  std::fputs(fmt::format("\r[{:<{}}] {:3.0f} %  {}:{:02} left\033[K", bar, kWidth, 100.0 * done_, left / 60, left % 60)
                 .c_str(),
             stderr);
}

}  // namespace bandpress::cli
