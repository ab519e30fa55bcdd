// Runs another program, with no shell.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/system/descriptor.h"

namespace bandpress {

/// Searches the folders of PATH, but none that is relative to the working folder.
std::optional<std::string> findProgram(const std::string& name);

/// Waits for the program, and returns whether it succeeded. Throws Error if a signal ended it. `files` become its
/// descriptors 0, 1, 2 and so on. It is killed if this process ends first, in whatever way. `meanwhile` is
/// called a few times a second.
bool runToEnd(const std::string& program, std::vector<std::string> arguments,
              const std::vector<const Descriptor*>& files, const std::function<void()>& meanwhile);

}  // namespace bandpress
