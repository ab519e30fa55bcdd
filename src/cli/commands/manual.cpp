#include <fmt/format.h>
#include <fmt/ranges.h>
#include <memory>

#include "bandpress/core/text.h"
#include "bandpress/preset/reference.h"

#include "cli/console.h"
#include "cli/parser.h"

namespace bandpress::cli {

namespace {

using Commands = std::vector<Command>;

std::string labelOf(const Option& option) {
  return replaced(option.names, ",", ", ") +
         (option.valueName.empty() || option.isPositional() ? "" : " " + option.valueName);
}

constexpr const char* kConventions =
    "Bands and channels count from 1. Results go to standard output; messages and progress go to standard error. "
    "The exit status is 0 when done, 1 when a file could not be read, processed or written, and 2 when the command "
    "line or the preset is wrong. TMPDIR says where audio is kept between passes. BANDPRESS_SIMD chooses an "
    "instruction set, such as avx2.";

std::string markdown(const Commands& commands) {
  std::string text = fmt::format("# Commands\n\n<!-- Made by `bandpress manual commands`. -->\n\n{}\n", kConventions);
  for (const Command& command : commands) {
    text += fmt::format("\n## {}\n\n{}\n\n    {}\n\n| argument | meaning |\n|---|---|\n", command.name, command.summary,
                        usageOf(command));
    for (const Option& option : command.options)
      text +=
          fmt::format("| `{}` | {} |\n", replaced(labelOf(option), "|", "\\|"), replaced(helpOf(option), "|", "\\|"));
    text += fmt::format("\n```sh\n{}\n```\n", fmt::join(command.examples, "\n"));
  }
  return text;
}

std::string manPage(const Commands& commands) {
  const auto roff = [](const std::string& words) { return "\\&" + replaced(replaced(words, "\\", "\\e"), "-", "\\-"); };
  std::string text = fmt::format(
      ".TH BANDPRESS 1 \"\" \"bandpress {}\"\n.SH NAME\nbandpress \\- offline multiband dynamics processor\n"
      ".SH SYNOPSIS\n.B bandpress\nCOMMAND [options]\n.SH DESCRIPTION\n{}\n.PP\n{}\n.SH COMMANDS\n",
      BANDPRESS_VERSION, kAbout, kConventions);
  for (const Command& command : commands) {
    text += fmt::format(".SS {}\n{}\n", roff(usageOf(command)), roff(command.summary));
    for (const Option& option : command.options)
      text += fmt::format(".TP\n.B {}\n{}\n", roff(labelOf(option)), roff(helpOf(option)));
    text += ".PP\n.nf\n";
    for (const std::string& example : command.examples) text += roff(example) + "\n";
    text += ".fi\n";
  }
  return text +
         ".SH FILES\nThe manual is in share/doc/bandpress, and the presets and their schema are in share/bandpress.\n";
}

/// One shell function body serves bash and zsh: it sets `words_` to the candidates, and `files_` if files fit too.
std::string candidates(const Commands& commands) {
  std::vector<std::string> names;
  std::vector<std::string> presets;
  for (const BuiltInPreset& preset : builtInPresets()) presets.push_back(preset.name);
  std::string values =
      fmt::format("    *:-p|*:--preset|check:check|presets:presets) words_='{}' ;;\n", fmt::join(presets, " "));
  std::string flags;
  for (const Command& command : commands) {
    names.push_back(command.name);
    std::string all = "--help";
    for (const Option& option : command.options) {
      const bool named = !option.isPositional();
      if (named) all += " " + replaced(option.names, ",", " ");
      if (!option.choices.empty())
        values += fmt::format("    {}:{}) words_='{}' files_= ;;\n", command.name,
                              named ? split(option.names, ',').back() : command.name, fmt::join(option.choices, " "));
    }
    flags += fmt::format("    {}:-*) words_='{}' files_= ;;\n", command.name, all);
  }
  return fmt::format(
      "  local words_= files_=1\n  case $command_:$previous_ in\n{}  esac\n  case $command_:$current_ in\n{}  esac\n"
      "  if [[ $position_ == 1 ]]; then words_='{} --help --version' files_=; fi\n",
      values, flags, fmt::join(names, " "));
}

std::string document(const std::string& kind, const Commands& commands) {
  if (kind == "commands") return markdown(commands);
  if (kind == "keys")
    return "# Preset keys\n\n<!-- Made by `bandpress manual keys`. -->\n\n[presets.md](presets.md) shows how these fit "
           "together.\n" +
           presetReference();
  if (kind == "schema") return presetSchema();
  if (kind == "man") return manPage(commands);
  if (kind == "bash")
    return "_bandpress() {\n  local command_=${COMP_WORDS[1]} current_=${COMP_WORDS[COMP_CWORD]} "
           "previous_=${COMP_WORDS[COMP_CWORD-1]} position_=$COMP_CWORD\n" +
           candidates(commands) +
           "  mapfile -t COMPREPLY < <(compgen -W \"$words_\" -- \"$current_\"; [[ -z $files_ ]] || compgen -f -- "
           "\"$current_\")\n}\ncomplete -o filenames -F _bandpress bandpress\n";
  return "#compdef bandpress\n  local command_=$words[2] current_=$words[CURRENT] previous_=$words[CURRENT-1] "
         "position_=$((CURRENT - 1))\n" +
         candidates(commands) + "  compadd -- ${=words_}\n  [[ -z $files_ ]] || _files\n";
}

}  // namespace

Command manualCommand(const std::vector<Command>& commands) {
  const auto kind = std::make_shared<std::string>();
  return {"manual",
          "Print the man page, a shell's completions, the preset schema or a reference page.",
          {{"KIND", kind.get(), "What to print", "", {"man", "bash", "zsh", "schema", "commands", "keys"}, true}},
          {"bandpress manual schema > preset.schema.json"},
          [kind, &commands] {
            printResult(document(*kind, commands));
            return 0;
          }};
}

}  // namespace bandpress::cli
