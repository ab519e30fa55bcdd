#include "cli/advice.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <filesystem>

#include "bandpress/core/text.h"
#include "bandpress/preset/preset.h"

namespace bandpress::cli {

namespace {

namespace fs = std::filesystem;

/// Options of other programs, and what stands for them in a command that has the argument `here`.
struct Habit {
  const char* typed;
  const char* here;
  const char* remedy;
};

constexpr const char* kOutputs = "-o --output --out --outfile --output-dir --outdir";
constexpr const char* kInputs = "-i --input --in --infile";
constexpr const char* kTypes = "-f --format";

// Every entry that fits is said. "*" is any positional argument.
constexpr std::array kHabits{Habit{kOutputs, "OUT", "the output needs no option, as it is the second argument"},
                             Habit{kOutputs, "--out-dir", "--out-dir DIR names the folder for the results"},
                             Habit{kOutputs, "-o", "-o FILE.json names the preset to write"},
                             Habit{kOutputs, "--plot", "--plot FILE.svg names a picture"},
                             Habit{kInputs, "*", "the input needs no option"},
                             Habit{kInputs, "--audio", "--audio FILE names a recording"},
                             Habit{"-y -f --yes --force", "--overwrite", "--overwrite replaces outputs that exist"},
                             Habit{kTypes, "OUT", "the output's type follows its extension"},
                             Habit{kTypes, "--type", "--type EXT chooses the outputs' type"},
                             Habit{"-f", "--frequency", "--frequency HZ sets the tone"},
                             Habit{"-p --preset", "PRESET", "the preset needs no option"},
                             Habit{"-p --preset", "NAME", "the preset needs no option"}};

bool contains(const std::vector<std::string>& words, const std::string& word) {
  return std::ranges::find(words, word) != words.end();
}

bool isOption(const std::string& word) { return word.size() > 1 && word.starts_with('-'); }

fs::file_type typeOf(const std::string& path) {
  std::error_code ignored;
  return fs::status(path, ignored).type();
}

bool isBuiltInPreset(const std::string& word) {
  return std::ranges::count(builtInPresets(), word, &BuiltInPreset::name) > 0 &&
         typeOf(word) == fs::file_type::not_found;
}

std::string adviceOnOption(const Command& command, const std::string& word) {
  std::vector<std::string> names;
  for (const Option& option : command.options) {
    for (const std::string& name : split(option.names, ',')) names.push_back(name);
    if (option.isPositional() && option.choices.empty()) names.emplace_back("*");
  }
  const bool isLong = word.starts_with("--");
  const std::string typed = isLong ? split(word, '=').front() : word;
  std::string remedies;
  bool showsUsage = false;
  for (const Habit& habit : kHabits) {
    if (!isOneOf(typed, habit.typed) || !contains(names, habit.here)) continue;
    remedies += (remedies.empty() ? "" : ", and ") + std::string{habit.remedy};
    showsUsage = showsUsage || !isOption(habit.here);
  }
  if (!remedies.empty())
    return fmt::format("{}: unknown option; {}{}", typed, remedies, showsUsage ? ": `" + usageOf(command) + "`" : "");
  if (isOneOf(typed, kOutputs)) return typed + ": unknown option; the result is printed, and > FILE keeps it";
  // Any letter is close to any other, so only long names are guessed at.
  std::erase_if(names, [](const std::string& name) { return !name.starts_with("--"); });
  return word + ": unknown option" + (typed.size() > 2 ? suggestion(isLong ? typed : "-" + typed, names) : "");
}

}  // namespace

std::optional<std::string> adviceOn(const Command& command, const Attempt& attempt) {
  if (const auto option = std::ranges::find_if(attempt.surplus, isOption);
      option != attempt.surplus.end() && *option != "--")
    return adviceOnOption(command, *option);
  std::vector<std::string> words = attempt.positionals;
  words.insert(words.end(), attempt.surplus.begin(), attempt.surplus.end());
  for (const std::string& word : words)
    if (attempt.lacksPreset && (isBuiltInPreset(word) || lowerCase(word).ends_with(".json")))
      return fmt::format("{0}: a preset needs -p before it, as in `-p {0}`", word);
  const auto extra = std::ranges::find_if(attempt.surplus, [](const std::string& word) { return word != "--"; });
  if (extra == attempt.surplus.end()) return {};
  return *extra + ": one argument too many" +
         (command.name == "process" ? " (`bandpress batch` takes several files)" : "");
}

std::string adviceOnFirstWord(const std::vector<Command>& commands, const std::vector<std::string>& words) {
  const std::string& first = words.front();
  std::vector<std::string> names{"help"};
  for (const Command& command : commands) names.push_back(command.name);
  const auto named = [&](const std::string& name) {
    return usageOf(*std::ranges::find(commands, name, &Command::name));
  };
  const auto later = std::ranges::find_first_of(words, names);
  if (isOption(first) && later != words.end())
    return fmt::format("{}: options go after the command, as in `bandpress {} {} ...`", first, *later, first);
  const std::string guess =
      suggestion(first, isOption(first) ? std::vector<std::string>{"--help", "--version"} : names);
  const auto isFile = [](const std::string& word) { return word == "-" || fs::path{word}.has_extension(); };
  const bool isFolder = typeOf(first) == fs::file_type::directory;
  if (isBuiltInPreset(first))
    return fmt::format("{0}: is a preset, not a command; use `bandpress process IN OUT -p {0}`", first);
  if (isFolder || isFile(first) || (isOption(first) && std::ranges::any_of(words, isFile)))
    return fmt::format("{}: a command must come first, as in `{}`", first,
                       named(isFolder || contains(words, "--out-dir") ? "batch" : "process"));
  return fmt::format("{}: unknown {}{}; `bandpress --help` lists them", first, isOption(first) ? "option" : "command",
                     guess);
}

}  // namespace bandpress::cli
