#pragma once

// Values as people type them, in --set or in a file, turned into the JSON that a key takes.

#include <string>

#include "preset/keys.h"

namespace bandpress {

/// Puts quotes around the numbers that JSON does not know, such as +3, .5, 10ms and 3:1.
std::string quoteTypedNumbers(const std::string& text);

/// The value in a form that the key takes: 10 for "10ms", [100, 1000] for "100,1k", true for "yes". Throws BadValue.
Json plainValue(const Key& key, const Json& value);

}  // namespace bandpress
