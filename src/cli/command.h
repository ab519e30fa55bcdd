#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace bandpress::cli {

/// An option, or a positional argument if its name has no dash.
struct Option {
  using Target = std::variant<bool*, std::string*, std::vector<std::string>*, double*, std::optional<double>*, int*,
                              std::optional<std::string>*>;
  std::string names;  ///< "-p,--preset" or "IN"
  Target target;      ///< a value that it holds beforehand is the default
  std::string help;
  std::string valueName{};  ///< "FILE". A number may carry a unit that fits this name, as unitNamed() has it
  std::vector<std::string> choices{};
  bool required = false;

  [[nodiscard]] bool isPositional() const { return !names.starts_with('-'); }
};

// The options that several commands have.
Option presetOption(std::string& preset);
Option setOption(std::vector<std::string>& overrides);

Option presetOutputOption(std::string& file);
Option overwriteOption(bool& overwrite);
Option quietOption(bool& quiet);
Option jsonOption(bool& json);

/// The option's help with its choices and its default.
std::string helpOf(const Option& option);

/// A command as data. The parser, the help, the man page and the completions are all made from this.
struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  std::vector<std::string> examples;
  /// Owns what the options point to. Returns the exit status, or throws Error or SettingsError.
  std::function<int()> run;
};

/// "bandpress process IN OUT -p PRESET [options]"
std::string usageOf(const Command& command);

Command processCommand();
Command batchCommand();
Command presetsCommand();
Command checkCommand();
Command learnCommand();
Command compareCommand();
Command matchCommand();
Command fitCommand();
Command modelCommand();
Command identifyCommand();
Command analyzeCommand();
Command generateCommand();
Command measureCommand();
/// Describes `commands`, which must outlive it.
Command manualCommand(const std::vector<Command>& commands);

}  // namespace bandpress::cli
