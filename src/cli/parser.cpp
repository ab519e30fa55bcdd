#include "cli/parser.h"

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include "bandpress/core/text.h"

#include "cli/console.h"

namespace bandpress::cli {

namespace {

std::string running;

std::string quoted(std::string_view word) {
  const auto plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view{"-_./=,:+"}.find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, plain)) return std::string{word};
  return fmt::format("'{}'", fmt::join(split(word, '\''), "'\\''"));
}

double numberFor(const Option& option, const std::string& text) {
  const std::optional<double> number = parseNumber(text);
  const bool whole = std::holds_alternative<int*>(option.target);
  if (!number || (whole && (*number != std::floor(*number) || std::abs(*number) > 2e9)))
    throw CLI::ValidationError{
        fmt::format("{}: expected a {}number, found \"{}\"", option.names, whole ? "whole " : "", text)};
  return *number;
}

std::string choiceFor(const Option& option, const std::string& text) {
  if (option.choices.empty()) return text;
  for (const std::string& choice : option.choices)
    if (lowerCase(choice) == lowerCase(text)) return choice;
  throw CLI::ValidationError{fmt::format("{}: expected one of {}, found \"{}\"{}", option.names,
                                         fmt::join(option.choices, ", "), text, suggestion(text, option.choices))};
}

void store(const Option& option, const std::string& text) {
  const Option::Target& target = option.target;
  if (const auto* word = std::get_if<std::string*>(&target)) **word = choiceFor(option, text);
  if (const auto* list = std::get_if<std::vector<std::string>*>(&target)) (*list)->push_back(choiceFor(option, text));
  if (const auto* number = std::get_if<double*>(&target)) **number = numberFor(option, text);
  if (const auto* maybe = std::get_if<std::optional<double>*>(&target)) **maybe = numberFor(option, text);
  if (const auto* whole = std::get_if<int*>(&target)) **whole = static_cast<int>(numberFor(option, text));
}

/// The first word that the command has no place for.
std::string describeSurplus(const Command& command, const std::vector<std::string>& surplus) {
  std::vector<std::string> names;
  for (const Option& option : command.options)
    for (const std::string& name : split(option.names, ',')) names.push_back(name);
  const std::string& word = surplus.front();
  if (word.size() > 1 && word.starts_with('-'))
    return word + ": unknown option" + suggestion(split(word, '=').front(), names);
  return word + ": one argument too many" +
         (command.name == "process" ? " (`bandpress batch` takes several files)" : "");
}

void declare(CLI::App& app, const Option& option) {
  if (const auto* flag = std::get_if<bool*>(&option.target)) {
    app.add_flag_callback(
        option.names, [target = *flag] { *target = true; }, option.help);
    return;
  }
  const auto take = [&option](const CLI::results_t& texts) {
    if (const auto* list = std::get_if<std::vector<std::string>*>(&option.target)) (*list)->clear();
    for (const std::string& text : texts) store(option, text);
    return true;
  };
  CLI::Option* added =
      app.add_option(option.names, take, helpOf(option))->type_name(option.valueName)->required(option.required);
  if (!std::holds_alternative<std::vector<std::string>*>(option.target)) return;
  if (option.names.starts_with('-'))
    added->take_all();
  else
    added->expected(1, -1)->allow_extra_args();
}

}  // namespace

const std::string& commandLine() { return running; }

int dispatch(const std::vector<Command>& commands, std::span<char*> words) {
  running = "bandpress";
  for (const char* word : words.subspan(1)) running += " " + quoted(word);

  CLI::App app{kAbout, "bandpress"};
  app.set_version_flag("--version", "bandpress " BANDPRESS_VERSION);
  app.require_subcommand(0, 1);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  std::vector<std::string> names;
  for (const Command& command : commands) {
    CLI::App* sub = app.add_subcommand(command.name, command.summary)->group("Commands");
    for (const Option& option : command.options) declare(*sub, option);
    sub->footer(fmt::format("Examples:\n  {}", fmt::join(command.examples, "\n  ")));
    names.push_back(command.name);
  }
  app.footer(
      "Start with:\n  bandpress presets\n  bandpress process talk.wav episode.wav -p podcast\n  bandpress COMMAND "
      "--help");
  const std::string first = words.size() > 1 ? words[1] : "";
  const auto named = std::ranges::find(commands, first, &Command::name);
  const bool known = named != commands.end();
  if (!known && !first.empty() && !first.starts_with('-'))
    throw SettingsError{
        fmt::format("{}: unknown command{}; `bandpress --help` lists them", first, suggestion(first, names))};
  try {
    app.parse(static_cast<int>(words.size()), words.data());
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    // A misspelt option is the likelier cause of whatever else is missing.
    const std::vector<std::string> surplus = app.remaining(true);
    const std::string problem = known && !surplus.empty() ? describeSurplus(*named, surplus) : error.what();
    throw SettingsError{fmt::format("{}; see `bandpress {}--help`", problem, known ? first + " " : "")};
  }
  for (const Command& command : commands)
    if (app.got_subcommand(command.name)) return command.run();
  printMessage(app.help());
  return 2;
}

}  // namespace bandpress::cli
