#include "io/system/program.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>

#include <cstring>
#include "bandpress/core/error.h"
#include "bandpress/core/text.h"

namespace bandpress {

namespace {

/// Other threads may have held locks at the fork, so this makes system calls only.
[[noreturn]] void become(const std::vector<char*>& words, std::vector<int>& numbers, pid_t parent) {
  constexpr int kCannotRun = 127;
  // In a group of its own it misses the terminal's signals, which are ours to heed or to ignore.
  ::setpgid(0, 0);
  if (::prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || ::getppid() != parent) ::_exit(kCannotRun);
  sigset_t none;
  sigemptyset(&none);
  ::sigprocmask(SIG_SETMASK, &none, nullptr);
  const auto count = static_cast<int>(numbers.size());
  for (int& number : numbers) number = ::fcntl(number, F_DUPFD_CLOEXEC, count);  // out of each other's way
  for (int place = 0; place < count; ++place)
    if (::dup2(numbers[static_cast<std::size_t>(place)], place) < 0) ::_exit(kCannotRun);
  ::execv(words.front(), words.data());
  ::_exit(kCannotRun);
}

/// Returns at once on a system that cannot wait for a process and for a time together. If `call` throws, the process is
/// ended first.
void whileRunning(pid_t child, const std::function<void()>& call) {
  constexpr int kMilliseconds = 250;
  const auto number = static_cast<int>(::syscall(SYS_pidfd_open, child, 0));
  if (number < 0) return;
  const Descriptor process{number, "a program", "wait for"};
  try {
    for (pollfd end{number, POLLIN, 0}; ::poll(&end, 1, kMilliseconds) == 0;) call();
  } catch (...) {
    ::kill(child, SIGKILL);
    ::waitpid(child, nullptr, 0);
    throw;
  }
}

}  // namespace

std::optional<std::string> findProgram(const std::string& name) {
  const char* folders = std::getenv("PATH");
  for (const std::string& folder : split(folders != nullptr ? folders : "/usr/local/bin:/usr/bin:/bin", ':')) {
    const std::filesystem::path path = std::filesystem::path{folder} / name;
    std::error_code ignored;
    if (path.is_absolute() && std::filesystem::is_regular_file(path, ignored) && ::access(path.c_str(), X_OK) == 0)
      return path.string();
  }
  return {};
}

bool runToEnd(const std::string& program, std::vector<std::string> arguments,
              const std::vector<const Descriptor*>& files, const std::function<void()>& meanwhile) {
  arguments.insert(arguments.begin(), program);
  std::vector<char*> words(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) words[i] = arguments[i].data();
  std::vector<int> numbers(files.size());
  for (std::size_t i = 0; i < files.size(); ++i) numbers[i] = files[i]->number();
  // Inherited as ignored, this signal would take the exit status away.
  if (struct sigaction action{}; ::sigaction(SIGCHLD, nullptr, &action) == 0 && action.sa_handler == SIG_IGN)
    std::signal(SIGCHLD, SIG_DFL);

  const pid_t parent = ::getpid();
  const pid_t child = ::fork();
  if (child < 0) throwSystemError(program, "start");
  if (child == 0) become(words, numbers, parent);
  if (meanwhile) whileRunning(child, meanwhile);
  int status = 0;
  while (::waitpid(child, &status, 0) < 0)
    if (errno != EINTR) throwSystemError(program, "wait for it");
  if (WIFSIGNALED(status))
    throw Error{program + ": was ended by a signal (" + ::strsignal(WTERMSIG(status)) + ") before its work was done"};
  return WEXITSTATUS(status) == 0;
}

}  // namespace bandpress
