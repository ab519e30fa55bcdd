#include "cli/console.h"

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>
#include <cerrno>
#include <mutex>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

namespace bandpress::cli {

namespace {

/// Waits for a pipe that does not block to take it all.
bool writeAll(int stream, std::string_view bytes) {
  static std::mutex mutex;
  const std::scoped_lock lock{mutex};
  while (!bytes.empty()) {
    const ssize_t written = ::write(stream, bytes.data(), bytes.size());
    if (written >= 0)
      bytes.remove_prefix(static_cast<std::size_t>(written));
    else if (pollfd ready{stream, POLLOUT, 0}; errno == EAGAIN)
      ::poll(&ready, 1, -1);
    else if (errno != EINTR)
      return false;
  }
  return true;
}

constexpr const char* kWipeLine = "\r\033[K";

}  // namespace

void printResult(const std::string& text) {
  if (!writeAll(STDOUT_FILENO, printableLines(text))) throw Error{"cannot write to standard output"};
}

void printJsonText(std::string text) {
  // JSON lets these stand in a string as they are. Escaped, they are harmless and read back the same.
  text = replaced(replaced(replaced(text, "\x7F", "\\u007f"), "\xEF\xBF\xBE", "\\ufffe"), "\xEF\xBF\xBF", "\\uffff");
  for (int code = 0x80; code < 0xA0; ++code)
    text = replaced(text, std::string{'\xC2', static_cast<char>(code)}, fmt::format("\\u{:04x}", code));
  printResult(text + "\n");
}

void printJson(const nlohmann::ordered_json& json) {
  printJsonText(json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace));
}

bool messagesReachTerminal() { return isatty(STDERR_FILENO) != 0; }

void printStatus(const std::string& text) { writeAll(STDERR_FILENO, "\r" + printable(text) + "\033[K"); }

void printMessage(const std::string& text) {
  writeAll(STDERR_FILENO, (messagesReachTerminal() ? kWipeLine : "") + printableLines(text) + "\n");
}

std::string about(const std::string& subject, const std::string& message) {
  return message.starts_with(subject) ? message : subject + ": " + message;
}

void printWarnings(const std::vector<std::string>& warnings, const std::string& subject) {
  for (const std::string& warning : warnings) printMessage("bandpress: warning: " + printable(about(subject, warning)));
}

void printWarnings(const Warnings& warnings, const std::string& subject) { printWarnings(warnings.list(), subject); }

std::string messageOf(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) == nullptr) return error.what();
  return "not enough memory for this many channels and bands; use fewer threads or bands, or raise the memory limit";
}

void printError(const std::string& message) {
  for (const std::string& line : split(message, '\n')) printMessage("bandpress: " + line);
}

}  // namespace bandpress::cli
