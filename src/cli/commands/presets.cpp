#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"
#include "bandpress/preset/preset.h"

#include "cli/command.h"
#include "cli/console.h"

namespace bandpress::cli {

namespace {

struct PresetsArguments {
  std::string preset;
  bool json = false;
};

struct Purpose {
  const char* job;
  const char* presets;  ///< the first choice first
};

constexpr std::array kPurposes{Purpose{"Finish speech", "speech audiobook podcast"},
                               Purpose{"Even out voices", "level vocal"},
                               Purpose{"Take out noise", "denoise gate noise-gate"},
                               Purpose{"Tame sibilants and pops", "sibilance de-ess plosives"},
                               Purpose{"Compress music or a whole programme", "even master night ambisonic erb37"},
                               Purpose{"Give drums more attack", "punch"},
                               Purpose{"Deliver at a loudness", "loud louder broadcast"},
                               Purpose{"Put music under a voice", "voiceover duck"}};
constexpr const char* kPublished = "Reproduce a published design";
constexpr const char* kOther = "Other";

Json successorOf(const std::string& name) {
  const std::map<std::string, std::string> successors{
      {"erb37", "even"}, {"noise-gate", "denoise"}, {"de-ess", "sibilance"}, {"podcast", "speech"}};
  return successors.contains(name) ? Json(successors.at(name)) : Json{};
}

const char* jobOf(const BuiltInPreset& preset) {
  for (const Purpose& purpose : kPurposes)
    if (isOneOf(preset.name, purpose.presets)) return purpose.job;
  return preset.published ? kPublished : kOther;
}

/// Those for real work first, and each kind by name.
Json describePresets() {
  std::vector<BuiltInPreset> presets = builtInPresets();
  std::ranges::stable_sort(presets, {}, &BuiltInPreset::published);
  Json list = Json::array();
  for (const BuiltInPreset& preset : presets)
    list.push_back({{"name", preset.name},
                    {"description", parsePreset(preset.text, preset.name).description},
                    {"published", preset.published},
                    {"job", jobOf(preset)},
                    {"recommended", successorOf(preset.name)}});
  return list;
}

std::string sectionOf(const Purpose& purpose, const Json& list) {
  std::multimap<std::ptrdiff_t, std::string> entries;
  const std::vector<std::string> order = split(purpose.presets, ' ');
  for (const Json& preset : list) {
    if (preset["job"] != purpose.job) continue;
    const auto name = preset["name"].get<std::string>();
    const std::string label = fmt::format("  {:<{}} ", name, preset["published"] == true ? 20 : 11);
    std::vector<std::string> words = split(preset["description"].get<std::string>(), ' ');
    if (!preset["recommended"].is_null())
      words.push_back(fmt::format("(older; we recommend {})", preset["recommended"].get<std::string>()));
    entries.emplace(std::ranges::find(order, name) - order.begin(), wrapped(label, words));
  }
  std::string text;
  for (const auto& entry : entries) text += entry.second;
  return text.empty() ? "" : fmt::format("{}:\n{}\n", purpose.job, text);
}

void listPresets(bool json) {
  const Json list = describePresets();
  if (json) return printJson(list);
  std::string text;
  for (const Purpose& purpose : kPurposes) text += sectionOf(purpose, list);
  printResult(text + sectionOf({kOther, ""}, list) + sectionOf({kPublished, ""}, list) +
              "`bandpress check NAME` shows what a preset does.\n");
}

}  // namespace

Command presetsCommand() {
  const auto a = std::make_shared<PresetsArguments>();
  return {"presets",
          "List the built-in presets by job, or print one as JSON.",
          {{"NAME", &a->preset, "The preset to print"}, {"--json", &a->json, "Print the list as JSON"}},
          {"bandpress presets", "bandpress presets master > mine.json"},
          [a] {
            a->preset.empty() ? listPresets(a->json) : printJsonText(loadPreset(a->preset).json);
            return 0;
          }};
}

}  // namespace bandpress::cli
