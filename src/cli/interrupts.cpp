#include "cli/interrupts.h"

#include <sys/resource.h>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <mutex>
#include <thread>
#include <vector>

#include "bandpress/io/destination.h"

namespace bandpress::cli {

namespace {

/// The signals that would end the program, and that come from outside it.
sigset_t fatalSignals() {
  std::vector numbers{SIGHUP,  SIGINT,  SIGQUIT, SIGABRT,   SIGTERM, SIGXCPU, SIGALRM,
                      SIGUSR1, SIGUSR2, SIGPROF, SIGVTALRM, SIGIO,   SIGPWR,  SIGSTKFLT};
  for (int number = SIGRTMIN; number <= SIGRTMAX; ++number) numbers.push_back(number);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : numbers)
    if (struct sigaction now{}; sigaction(number, nullptr, &now) == 0 && now.sa_handler == SIG_DFL)
      sigaddset(&signals, number);
  return signals;
}

/// `ulimit -t` sets the soft and the hard limit alike, so the kernel kills without a SIGXCPU. This sends one just
/// before.
void warnOfProcessorLimit() {
  constexpr long kNineTenths = 900'000'000;
  rlimit limit{};
  if (getrlimit(RLIMIT_CPU, &limit) != 0 || limit.rlim_max == RLIM_INFINITY || limit.rlim_cur < limit.rlim_max) return;
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGXCPU;
  const itimerspec when{{}, {static_cast<time_t>(limit.rlim_max) - 1, kNineTenths}};
  if (timer_t timer{}; timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &timer) == 0)
    timer_settime(timer, TIMER_ABSTIME, &when, nullptr);
}

struct LastWords {
  std::mutex mutex;
  std::function<void()> say;
};

/// Never destroyed, because a signal may come while the process exits.
LastWords& lastWords() {
  static auto* const instance = new LastWords;
  return *instance;
}

[[noreturn]] void dieOf(int number) {
  sigset_t one;
  sigemptyset(&one);
  sigaddset(&one, number);
  pthread_sigmask(SIG_UNBLOCK, &one, nullptr);
  std::raise(number);
  // The first process of a container survives that. It ends with the status that a shell would show.
  std::_Exit(128 + number);
}

}  // namespace

void setLastWords(std::function<void()> say) {
  const std::scoped_lock lock{lastWords().mutex};
  lastWords().say = std::move(say);
}

void sayLastWords() {
  const std::scoped_lock lock{lastWords().mutex};
  if (lastWords().say) lastWords().say();
}

void cleanUpOnSignals() {
  // A thread of its own takes them, so that it can clean up whatever the others are doing.
  const sigset_t signals = fatalSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread{[signals] {
    int caught = 0;
    sigwait(&signals, &caught);
    Destination::abandonAll();
    // Nobody may be reading, so a second signal must not wait for this.
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    sayLastWords();
    dieOf(caught);
  }}.detach();
  warnOfProcessorLimit();
  // These two become failed writes, which are reported and cleaned up like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace bandpress::cli
