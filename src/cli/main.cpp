#include <sys/resource.h>
#include <cstdlib>
#include <exception>

#include "bandpress/dsp/targets.h"
#include "bandpress/io/destination.h"

#include "cli/console.h"
#include "cli/heap.h"
#include "cli/interrupts.h"
#include "cli/parser.h"

namespace bandpress::cli {
namespace {

void prepareProcess() {
  // Every stem is an open file.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  if (const char* target = std::getenv("BANDPRESS_SIMD")) useSimdTarget(target);
  Destination::protectWhatIsRead();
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
  commands.push_back(compareCommand());
  commands.push_back(learnCommand());
  commands.push_back(matchCommand());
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
    bandpress::cli::sayLastWords();
    bandpress::cli::printError(bandpress::messageOf(error));
    return dynamic_cast<const bandpress::SettingsError*>(&error) != nullptr ? 2 : 1;
  }
}
