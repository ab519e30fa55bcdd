#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "bandpress/core/error.h"

namespace bandpress::cli {

/// Results go to standard output. Throws Error if that cannot be written.
void printResult(const std::string& text);
/// One line of JSON. Bytes that are not UTF-8 are replaced, and numbers that are not finite become null.
void printJson(const nlohmann::ordered_json& json);

/// Messages go to standard error, with control characters made harmless.
void printMessage(const std::string& text);
void printWarnings(const Warnings& warnings, const std::string& subject = "");
void printError(const std::string& message);

/// The message with its subject in front, unless it starts with that already.
std::string about(const std::string& subject, const std::string& message);

/// What an exception means to a user.
std::string messageOf(const std::exception& error);

}  // namespace bandpress::cli
