#include "bandpress/preset/preset.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"
#include "bandpress/io/text_file.h"

#include "core/embedded.h"
#include "preset/reader.h"
#include "preset/spreading.h"

namespace bandpress {

namespace {

constexpr std::size_t kLargestPreset = std::size_t{1} << 20U;

}  // namespace

std::vector<BuiltInPreset> builtInPresets() {
  std::vector<BuiltInPreset> presets;
  for (const EmbeddedFile& file : presetFiles())
    presets.push_back(
        {std::filesystem::path{file.name}.stem(), file.name.starts_with("published/"), std::string{file.text}});
  std::ranges::sort(presets, {}, &BuiltInPreset::name);
  return presets;
}

Preset loadPreset(const std::string& nameOrPath, const std::vector<std::string>& overrides) {
  std::vector<std::string> names;
  for (const BuiltInPreset& builtIn : builtInPresets()) {
    if (builtIn.name == nameOrPath) return parsePreset(builtIn.text, builtIn.name, overrides);
    names.push_back(builtIn.name);
  }
  std::error_code ignored;
  if (!std::filesystem::exists(nameOrPath, ignored))
    throw SettingsError{fmt::format("{}: no such file or built-in preset{}; `bandpress presets` lists them", nameOrPath,
                                    suggestion(nameOrPath, names))};
  std::string text;
  try {
    text = readTextFile(nameOrPath, kLargestPreset);
  } catch (const Error& error) {
    throw SettingsError{error.what()};
  }
  return parsePreset(text, nameOrPath, overrides);
}

Preset parsePreset(const std::string& text, const std::string& origin, const std::vector<std::string>& overrides) {
  Problems problems{origin};
  Json document = parseDocument(text, problems);
  const std::vector<Override> spread = spreadOverrides(overrides, document, problems);
  PresetReading reading = readWith(spread, document, problems);
  problems.raise();
  for (const std::string& path : reading.leftIdle) removeKey(path, document);
  std::vector<std::string> warnings = undoneOverrides(spread);
  std::ranges::move(idleTweaks(reading.tweaks, reading.settings), std::back_inserter(warnings));
  return {std::filesystem::path{origin}.stem(), document.value("description", ""), std::move(reading.settings),
          document.dump(2, ' ', false, Json::error_handler_t::replace), std::move(warnings)};
}

}  // namespace bandpress
