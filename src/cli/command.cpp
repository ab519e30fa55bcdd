#include "cli/command.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bandpress/core/text.h"

namespace bandpress::cli {

Option presetOption(std::string& preset) {
  return {"-p,--preset", &preset, "A built-in name or a JSON file", "PRESET", {}, true};
}

Option setOption(std::vector<std::string>& overrides) {
  return {"--set", &overrides, "Override a key of the preset, as in dynamics.ratio=3; repeatable", "PATH=VALUE"};
}

Option presetOutputOption(std::string& file) {
  return {"-o,--output", &file, "The preset to write", "FILE.json", {}, true};
}

Option overwriteOption(bool& overwrite) { return {"--overwrite", &overwrite, "Replace outputs that exist"}; }

Option quietOption(bool& quiet) { return {"-q,--quiet", &quiet, "Print only warnings and errors"}; }

Option jsonOption(bool& json) { return {"--json", &json, "Print the result as JSON"}; }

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

std::string usageOf(const Command& command) {
  std::string usage = "bandpress " + command.name;
  for (const Option& option : command.options) {
    if (option.isPositional())
      usage += option.required ? " " + option.names : " [" + option.names + "]";
    else if (option.required)
      usage += " " + split(option.names, ',').front() + " " + option.valueName;
  }
  return usage + " [options]";
}

}  // namespace bandpress::cli
