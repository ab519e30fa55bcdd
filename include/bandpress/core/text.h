#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bandpress {

// These change ASCII letters only.
std::string lowerCase(std::string_view text);
std::string upperCase(std::string_view text);

std::string_view trimmed(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
/// Whether the word is among these, which have spaces between them.
bool isOneOf(std::string_view word, std::string_view words);

/// The text as one harmless line of UTF-8: each control character (C0, DEL and C1, line ends too) and each byte that is
/// not UTF-8 becomes a question mark.
std::string printable(std::string_view text);
/// The same, but line feeds stay.
std::string printableLines(std::string_view text);
bool isUtf8(std::string_view bytes);

std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// The value of a text that is one finite number and nothing else.
std::optional<double> parseNumber(std::string_view text);

/// " (did you mean NAME?)" if one of the names is close to the word, else nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& names);

}  // namespace bandpress
