#include <fmt/format.h>
#include <memory>
#include <nlohmann/json.hpp>

#include "bandpress/preset/preset.h"

#include "cli/command.h"
#include "cli/console.h"

namespace bandpress::cli {

namespace {

struct Arguments {
  std::string preset;
  bool json = false;
};

void listPresets(bool json) {
  Json list = Json::array();
  std::string text;
  for (const bool published : {false, true}) {
    text += published ? "\nPresets that reproduce a published design:\n" : "Presets for real work:\n";
    for (const BuiltInPreset& preset : builtInPresets()) {
      if (preset.published != published) continue;
      const std::string description = parsePreset(preset.text, preset.name).description;
      list.push_back({{"name", preset.name}, {"description", description}, {"published", published}});
      text += fmt::format("  {:<{}} {}\n", preset.name, published ? 26 : 12, description);
    }
  }
  json ? printJson(list) : printResult(text);
}

}  // namespace

Command presetsCommand() {
  const auto a = std::make_shared<Arguments>();
  return {"presets",
          "List the built-in presets, or print one as JSON.",
          {{"NAME", &a->preset, "The preset to print"}, {"--json", &a->json, "Print the list as JSON"}},
          {"bandpress presets", "bandpress presets master > mine.json"},
          [a] {
            a->preset.empty() ? listPresets(a->json) : printResult(loadPreset(a->preset).json + "\n");
            return 0;
          }};
}

}  // namespace bandpress::cli
