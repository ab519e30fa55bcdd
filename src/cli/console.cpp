#include "cli/console.h"

#include <fmt/format.h>
#include <unistd.h>
#include <mutex>
#include <nlohmann/json.hpp>
#include <utility>

#include "bandpress/core/text.h"

#include "io/system/descriptor.h"

namespace bandpress::cli {

namespace {

/// Texts from different threads do not mingle.
bool emit(int stream, std::string_view bytes) {
  static std::mutex mutex;
  const std::scoped_lock lock{mutex};
  return writeAll(stream, bytes);
}

constexpr const char* kWipeLine = "\r\033[K";

}  // namespace

void printResult(const std::string& text) {
  if (!emit(STDOUT_FILENO, printableLines(text))) throw Error{"cannot write to standard output"};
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

void printStatus(const std::string& text) { emit(STDERR_FILENO, "\r" + printable(text) + "\033[K"); }

void printMessage(const std::string& text) {
  emit(STDERR_FILENO, (messagesReachTerminal() ? kWipeLine : "") + printableLines(text) + "\n");
}

void printNotice(const std::string& text) { printMessage("bandpress: " + text); }

std::string wrapped(const std::string& label, const std::vector<std::string>& pieces) {
  std::string text;
  std::string line = label;
  for (const std::string& piece : pieces) {
    if (line.size() > label.size() && line.size() + 1 + piece.size() >= kTerminalWidth)
      text += std::exchange(line, std::string(label.size(), ' ')) + "\n";
    line += (line.size() > label.size() ? " " : "") + piece;
  }
  return text + line + "\n";
}

std::string about(const std::string& subject, const std::string& message) {
  return message.starts_with(subject) ? message : subject + ": " + message;
}

void printWarnings(const std::vector<std::string>& warnings, const std::string& subject) {
  for (const std::string& warning : warnings) printNotice("warning: " + printable(about(subject, warning)));
}

void printWarnings(const Warnings& warnings, const std::string& subject) { printWarnings(warnings.list(), subject); }

void printError(const std::string& message) {
  for (const std::string& line : split(message, '\n')) printNotice(line);
}

}  // namespace bandpress::cli
