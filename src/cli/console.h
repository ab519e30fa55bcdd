#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "bandpress/core/error.h"

namespace bandpress::cli {

// All text leaves the program through these, which pass it through printableLines(). A name that is set into a line
// needs printable() only against line feeds of its own.

/// Results go to standard output. Throws Error if that cannot be written.
void printResult(const std::string& text);
/// One line of JSON. Bytes that are not UTF-8 are replaced, and numbers that are not finite become null.
void printJson(const nlohmann::ordered_json& json);
/// The same for JSON that is text already.
void printJsonText(std::string text);

/// Messages go to standard error.
void printMessage(const std::string& text);
/// A message under the program's name.
void printNotice(const std::string& text);
bool messagesReachTerminal();
/// A line on the terminal that the next status or message replaces.
void printStatus(const std::string& text);
void printWarnings(const std::vector<std::string>& warnings, const std::string& subject = "");
void printWarnings(const Warnings& warnings, const std::string& subject = "");
void printError(const std::string& message);

constexpr std::size_t kTerminalWidth = 80;
/// The label, then the pieces with spaces between them, on lines that fit a terminal and hang below the first piece.
std::string wrapped(const std::string& label, const std::vector<std::string>& pieces);

/// The message with its subject in front, unless it starts with that already.
std::string about(const std::string& subject, const std::string& message);

}  // namespace bandpress::cli
