#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "bandpress/engine/settings.h"

namespace bandpress {

using Json = nlohmann::ordered_json;

struct Preset {
  std::string name;  ///< a built-in name, or a file's name without its extension
  std::string description;
  Settings settings;
  std::string json;                     ///< the preset after its overrides, which reads back as the same settings
  std::vector<std::string> warnings{};  ///< of overrides that change nothing, for whoever uses the preset to show
};

/// Reads a built-in preset or a JSON file. Each override is PATH=VALUE. Throws SettingsError with all problems.
Preset loadPreset(const std::string& nameOrPath, const std::vector<std::string>& overrides = {});

/// The same for JSON text. `origin` names it in messages.
Preset parsePreset(const std::string& text, const std::string& origin, const std::vector<std::string>& overrides = {});

/// These settings as a preset, whose `json` is laid out as one would write it: defaults are left out, what all bands
/// share stands in `dynamics`, and each band has one line. Decibels are rounded to thousandths. Throws as parsePreset()
/// does.
Preset presetOf(const Settings& settings, const std::string& description, const std::string& name = "preset");
/// Writes that text of its settings, whole or not at all.
void savePreset(const Preset& preset, const std::filesystem::path& path, bool overwrite = false);

struct BuiltInPreset {
  std::string name;
  bool published;  ///< it only reproduces a published figure
  std::string text;
};

/// Sorted by name.
std::vector<BuiltInPreset> builtInPresets();

/// Every key of one band with its value, defaults included.
Json describeDynamics(const Dynamics& dynamics);
/// The same for a processor's own keys, for `input` and for `output`.
Json describeProcessor(const ProcessorSettings& processor);
Json describeInput(const InputSettings& input);
Json describeOutput(const OutputSettings& output);
/// The value of the key `link`.
Json describeLink(const Link& link);

}  // namespace bandpress
