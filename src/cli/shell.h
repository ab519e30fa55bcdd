#pragma once

// Writes commands that a user can paste into a shell.

#include <string>
#include <string_view>

namespace bandpress::cli {

/// The word as a POSIX shell takes it. The result is UTF-8, so that JSON can hold it, even if the word is not.
std::string shellQuoted(std::string_view word);

/// A space, the option's name and its value, quoted for a shell.
std::string typedOption(const std::string& name, const std::string& value);

}  // namespace bandpress::cli
