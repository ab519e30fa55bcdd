#include "cli/parser.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <CLI/CLI.hpp>
#include <sstream>

#include "bandpress/core/text.h"

#include "cli/advice.h"
#include "cli/console.h"
#include "cli/shell.h"
#include "core/amounts.h"

namespace bandpress::cli {

namespace {

std::string running;

// CLI11 gives "[a,b]", "{}", "%%" and "++" meanings of their own, but here they are names. A NUL, which no argument can
// hold, hides such a word from it.
constexpr char kShield = '\0';

std::string shielded(std::string word) {
  const std::size_t value = word.starts_with("--") ? word.find('=') + 1 : 0;
  if (word.find_first_of("[{%+", value) == value) word.insert(value, 1, kShield);
  return word;
}

std::string unshielded(std::string word) {
  std::erase(word, kShield);
  return word;
}

double numberFor(const Option& option, const std::string& text) {
  const double number = amountOf(option.names, text, unitNamed(option.valueName));
  if (std::holds_alternative<int*>(option.target) && (number != std::floor(number) || std::abs(number) > 2e9))
    throw SettingsError{fmt::format("{}: expected a whole number, found \"{}\"", option.names, text)};
  return number;
}

std::string choiceFor(const Option& option, const std::string& text) {
  if (option.choices.empty()) return text;
  for (const std::string& choice : option.choices)
    if (lowerCase(choice) == lowerCase(text)) return choice;
  throw SettingsError{fmt::format("{}: expected one of {}, found \"{}\"{}", option.names,
                                  fmt::join(option.choices, ", "), text, suggestion(text, option.choices))};
}

void store(const Option& option, const std::string& text) {
  const Option::Target& target = option.target;
  if (const auto* word = std::get_if<std::string*>(&target)) **word = choiceFor(option, text);
  if (const auto* given = std::get_if<std::optional<std::string>*>(&target)) **given = choiceFor(option, text);
  if (const auto* list = std::get_if<std::vector<std::string>*>(&target)) (*list)->push_back(choiceFor(option, text));
  if (const auto* number = std::get_if<double*>(&target)) **number = numberFor(option, text);
  if (const auto* maybe = std::get_if<std::optional<double>*>(&target)) **maybe = numberFor(option, text);
  if (const auto* whole = std::get_if<int*>(&target)) **whole = static_cast<int>(numberFor(option, text));
}

void declare(CLI::App& app, const Option& option) {
  if (const auto* flag = std::get_if<bool*>(&option.target)) {
    app.add_flag_callback(
        option.names, [target = *flag] { *target = true; }, option.help);
    return;
  }
  const auto take = [&option](const CLI::results_t& texts) {
    if (const auto* list = std::get_if<std::vector<std::string>*>(&option.target)) (*list)->clear();
    for (const std::string& text : texts) store(option, unshielded(text));
    return true;
  };
  CLI::Option* added =
      app.add_option(option.names, take, helpOf(option))->type_name(option.valueName)->required(option.required);
  if (!std::holds_alternative<std::vector<std::string>*>(option.target)) return;
  if (!option.isPositional())
    added->take_all();
  else
    added->expected(1, -1)->allow_extra_args();
}

void declare(CLI::App& app, const Command& command) {
  CLI::App* sub = app.add_subcommand(command.name, command.summary)->group("Commands");
  for (const Option& option : command.options) declare(*sub, option);
  // A command that prints only its result is quiet already.
  if (sub->get_option_no_throw("--quiet") == nullptr) sub->add_flag("-q,--quiet")->group("");
  sub->footer(fmt::format("Examples:\n  {}", fmt::join(command.examples, "\n  ")));
}

/// What CLI11 made of the words, whether or not it could finish.
Attempt attemptAt(const Command& command, CLI::App& app) {
  const CLI::App& sub = *app.get_subcommand(command.name);
  Attempt attempt;
  for (const std::string& word : app.remaining(true)) attempt.surplus.push_back(unshielded(word));
  for (const CLI::Option* option : sub.get_options()) {
    if (option->check_lname("preset")) attempt.lacksPreset = option->count() == 0;
    if (!option->get_positional()) continue;
    for (const std::string& word : option->results()) attempt.positionals.push_back(unshielded(word));
  }
  return attempt;
}

/// Returns whether the command should run; if not, its help or the version has been printed.
bool parse(CLI::App& app, const std::vector<std::string>& words, const Command* command) {
  std::vector<std::string> reversed;
  std::transform(words.rbegin(), words.rend(), std::back_inserter(reversed), shielded);
  std::string problem;
  try {
    app.parse(reversed);
  } catch (const CLI::ParseError& error) {
    if (std::ostringstream text; error.get_exit_code() == 0) {
      app.exit(error, text, text);
      printResult(text.str());
      return false;
    }
    problem = error.what();
  } catch (const SettingsError& error) {
    problem = error.what();
  }
  // A misspelt option or a misplaced preset is the likelier cause of whatever else is wrong.
  if (command != nullptr) problem = adviceOn(*command, attemptAt(*command, app)).value_or(problem);
  if (problem.empty()) return true;
  throw SettingsError{
      fmt::format("{}; see `bandpress {}--help`", problem, command != nullptr ? command->name + " " : "")};
}

}  // namespace

const std::string& commandLine() { return running; }

int dispatch(const std::vector<Command>& commands, std::span<char*> words) {
  running = "bandpress";
  for (const char* word : words.subspan(1)) running += " " + shellQuoted(word);

  CLI::App app{kAbout, "bandpress"};
  app.set_version_flag("--version", "bandpress " BANDPRESS_VERSION);
  app.require_subcommand(0, 1);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  for (const Command& command : commands) declare(app, command);
  app.footer(
      "Start with:\n  bandpress presets\n  bandpress process talk.wav episode.wav -p speech\n  bandpress help COMMAND");
  std::vector<std::string> given{words.begin() + 1, words.end()};
  if (!given.empty() && given.front() == "help")
    given = given.size() == 1 || given[1] == "help" ? std::vector<std::string>{"--help"}
                                                    : std::vector<std::string>{given[1], "--help"};
  if (given.empty()) {
    printMessage(app.help());
    return 2;
  }
  // Quiet may come first, as other programs have it.
  if (given.size() > 1 && (given[0] == "-q" || given[0] == "--quiet")) std::swap(given[0], given[1]);
  const auto named = std::ranges::find(commands, given.front(), &Command::name);
  const Command* command = named == commands.end() ? nullptr : &*named;
  if (command == nullptr && given.front() != "-h" && given.front() != "--help" && given.front() != "--version")
    throw SettingsError{adviceOnFirstWord(commands, given)};
  return parse(app, given, command) && command != nullptr ? command->run() : 0;
}

}  // namespace bandpress::cli
