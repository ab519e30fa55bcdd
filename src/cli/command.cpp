#include "cli/command.h"

#include <fmt/format.h>

namespace bandpress::cli {

std::string helpOf(const Option& option) {
  std::string help = option.help;
  if (!option.choices.empty()) help += fmt::format(" [{}]", fmt::join(option.choices, ", "));
  if (option.required || help.find("default") != std::string::npos) return help;
  std::string usual;
  if (const auto* word = std::get_if<std::string*>(&option.target)) usual = **word;
  if (const auto* number = std::get_if<double*>(&option.target)) usual = fmt::format("{:g}", **number);
  if (const auto* whole = std::get_if<int*>(&option.target)) usual = std::to_string(**whole);
  return usual.empty() ? help : fmt::format("{} (default: {})", help, usual);
}

}  // namespace bandpress::cli
