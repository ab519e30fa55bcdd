#include <sys/resource.h>
#include <csignal>
#include <exception>
#include <thread>

#include "bandpress/dsp/targets.h"
#include "bandpress/io/destination.h"

#include "cli/console.h"
#include "cli/heap.h"
#include "cli/parser.h"

namespace bandpress::cli {
namespace {

/// A thread of its own takes the signals that end the program, so that it can clean up whatever the others are doing.
void cleanUpOnSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) {  // nohup stays in force
    sigaddset(&signals, SIGHUP);
    std::signal(SIGHUP, SIG_DFL);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread{[signals] {
    int caught = 0;
    sigwait(&signals, &caught);
    Destination::abandonAll();
    std::signal(caught, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    std::raise(caught);
  }}.detach();
  // These two become failed writes, which are reported and cleaned up like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void prepareProcess() {
  // Every stem is an open file.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  if (const char* target = std::getenv("BANDPRESS_SIMD")) useSimdTarget(target);
  cleanUpOnSignals();
  prepareHeap();
}

int runProgram(std::span<char*> words) {
  prepareProcess();
  std::vector<Command> commands;
  commands.push_back(processCommand());
  commands.push_back(batchCommand());
  commands.push_back(presetsCommand());
  commands.push_back(checkCommand());
  commands.push_back(analyzeCommand());
  commands.push_back(generateCommand());
  commands.push_back(measureCommand());

  commands.push_back(fitCommand());
  commands.push_back(modelCommand());
  commands.push_back(identifyCommand());
  commands.push_back(manualCommand(commands));
  return dispatch(commands, words);
}

}  // namespace
}  // namespace bandpress::cli

int main(int count, char** words) {
  try {
    return bandpress::cli::runProgram({words, static_cast<std::size_t>(count)});
  } catch (const std::exception& error) {
    bandpress::cli::printError(bandpress::cli::messageOf(error));
    return dynamic_cast<const bandpress::SettingsError*>(&error) != nullptr ? 2 : 1;
  }
}
