#pragma once

#include <span>

#include "cli/command.h"

namespace bandpress::cli {

constexpr const char* kAbout = "An offline multiband compressor, expander, gate and ducker for audio files.";

/// Parses the command line and runs the command that it names. Returns the exit status.
int dispatch(const std::vector<Command>& commands, std::span<char*> words);

/// The command line that is running, quoted for a shell.
const std::string& commandLine();

}  // namespace bandpress::cli
