#include "cli/shell.h"

#include <fmt/format.h>
#include <algorithm>
#include <cctype>

#include "bandpress/core/text.h"

namespace bandpress::cli {

std::string shellQuoted(std::string_view word) {
  const auto plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view{"-_./=,:+"}.find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, plain)) return std::string{word};
  const bool isText = isUtf8(word);
  std::string quoted = "'";
  for (const char letter : replaced(word, "'", "'\\''")) {
    const auto byte = static_cast<unsigned char>(letter);
    quoted += isText || byte < 0x80 ? std::string(1, letter) : fmt::format(R"sh('"$(printf '\{:o}')"')sh", byte);
  }
  return quoted + "'";
}

std::string typedOption(const std::string& name, const std::string& value) {
  return " " + name + (value.starts_with('-') ? "=" : " ") + shellQuoted(value);
}

}  // namespace bandpress::cli
