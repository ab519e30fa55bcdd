#include "cli/console.h"

#include <unistd.h>
#include <cstdio>
#include <mutex>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

namespace bandpress::cli {

void printResult(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw Error{"cannot write to standard output"};
}

void printJson(const nlohmann::ordered_json& json) {
  printResult(json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n");
}

void printMessage(const std::string& text) {
  std::string line = isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "";  // wipes a progress bar
  for (const char letter : text) line += static_cast<unsigned char>(letter) < ' ' && letter != '\n' ? '?' : letter;
  std::fputs((line + "\n").c_str(), stderr);
}

std::string about(const std::string& subject, const std::string& message) {
  return message.starts_with(subject) ? message : subject + ": " + message;
}

void printWarnings(const Warnings& warnings, const std::string& subject) {
  for (const std::string& warning : warnings.list()) printMessage("bandpress: warning: " + about(subject, warning));
}

std::string messageOf(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) == nullptr) return error.what();
  return "not enough memory for this many channels and bands; use fewer threads or bands, or raise the memory limit";
}

void printError(const std::string& message) {
  for (const std::string& line : split(message, '\n')) printMessage("bandpress: " + line);
}

}  // namespace bandpress::cli
