#pragma once

// What to tell someone whose command line follows the habits of another program.

#include <optional>
#include <string>
#include <vector>

#include "cli/command.h"

namespace bandpress::cli {

/// How a command's words were taken.
struct Attempt {
  std::vector<std::string> positionals;
  std::vector<std::string> surplus;  ///< those that the command has no place for
  bool lacksPreset = false;          ///< it takes -p, and got none
};

/// The mistake and its remedy, if the words show one.
std::optional<std::string> adviceOn(const Command& command, const Attempt& attempt);

/// The same for words that do not start with a command.
std::string adviceOnFirstWord(const std::vector<Command>& commands, const std::vector<std::string>& words);

}  // namespace bandpress::cli
