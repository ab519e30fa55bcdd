#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bandpress {

/// Changes ASCII letters only.
std::string lowerCase(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);

/// The value of a text that is one finite number and nothing else.
std::optional<double> parseNumber(std::string_view text);

/// " (did you mean NAME?)" if one of the names is close to the word, else nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& names);

}  // namespace bandpress
