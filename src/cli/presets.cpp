#include <fmt/format.h>
#include <memory>
#include <nlohmann/json.hpp>

#include "bandpress/core/limits.h"
#include "bandpress/core/text.h"
#include "bandpress/dynamics/curve.h"
#include "bandpress/engine/plan.h"
#include "bandpress/preset/preset.h"

#include "cli/command.h"
#include "cli/console.h"

namespace bandpress::cli {

namespace {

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

Json describeBands(const Plan& plan, const Preset& preset) {
  Json bands = Json::array();
  for (std::size_t p = 0; p < preset.settings.chain.size(); ++p) {
    const ProcessorSettings& settings = preset.settings.chain[p];
    const Filterbank& bank = plan.filterbank(p);
    const auto add = [&](const BandTable& table, const Json& channel) {
      for (std::size_t band = 0; band < bank.bands(); ++band) {
        bands.push_back({{"processor", p + 1},
                         {"channel", channel},
                         {"band", band + 1},
                         {"low_hz", bank.lowEdge(band).value},
                         {"high_hz", bank.highEdge(band).value}});
        bands.back().update(describeDynamics(table[band]));
      }
    };
    add(settings.bands, nullptr);
    for (const auto& [channel, table] : settings.channels) add(table, channel + 1);
  }
  return bands;
}

std::string tableOf(const Json& bands, bool chained) {
  const std::vector<std::string> columns{"band",    "low_hz",   "high_hz",   "mode",       "threshold_db", "ratio",
                                         "knee_db", "range_db", "attack_ms", "release_ms", "makeup_db"};
  const auto cell = [](const std::string& column, const std::string& text) {
    return fmt::format("{:>{}} ", text, column == "mode" ? 15 : std::max<std::size_t>(column.size(), 6));
  };
  std::string text;
  for (const Json& band : bands) {
    if (band["band"] == 1) {
      if (chained) text += fmt::format("processor {}\n", band["processor"].dump());
      if (!band["channel"].is_null()) text += fmt::format("channel {}\n", band["channel"].dump());
      for (const std::string& column : columns) text += cell(column, column);
      text += "detector\n";
    }
    for (const std::string& column : columns) {
      const Json& value = band[column];
      const bool unused =
          (band["mode"] == "off" || band["mode"] == "curve") && (column == "threshold_db" || column == "ratio");
      const std::string shown = value.is_string() ? value.get<std::string>() : fmt::format("{:g}", value.get<double>());
      text += cell(column, unused ? "-" : shown);
    }
    text += band["detector"]["type"].get<std::string>() + (band["solo"] == true ? ", solo" : "") +
            (band["mute"] == true ? ", mute\n" : "\n");
  }
  return text;
}

struct Arguments {
  std::string preset;
  std::vector<std::string> overrides;
  double rate = 48000.0;
  bool json = false;
};

int check(const Arguments& arguments) {
  const Preset preset = loadPreset(arguments.preset, arguments.overrides);
  if (arguments.rate < kMinRate.value || arguments.rate > kMaxRate.value)
    throw SettingsError{fmt::format("--rate: expected {:g} to {:g} Hz", kMinRate.value, kMaxRate.value)};
  Warnings warnings;
  const Json bands = describeBands(Plan{preset.settings, Hertz{arguments.rate}, warnings}, preset);
  printWarnings(warnings);
  if (arguments.json)
    printJson({{"preset", Json::parse(preset.json)},
               {"rate_hz", arguments.rate},
               {"bands", bands},
               {"warnings", warnings.list()}});
  else
    printResult(fmt::format("{} is valid. Its bands at {:g} Hz:\n{}", arguments.preset, arguments.rate,
                            tableOf(bands, preset.settings.chain.size() > 1)));
  return 0;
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

Command checkCommand() {
  const auto a = std::make_shared<Arguments>();
  return {"check",
          "Validate a preset and print what each band will do.",
          {{"PRESET", &a->preset, "A built-in name or a JSON file", "", {}, true},
           {"--set", &a->overrides, "Override a key of the preset; repeatable", "PATH=VALUE"},
           {"--rate", &a->rate, "The sample rate to resolve the bands for", "HZ"},
           {"--json", &a->json, "Print the result as JSON"}},
          {"bandpress check master", "bandpress check erb37 --rate 16000 --set dynamics.ratio=3"},
          [a] { return check(*a); }};
}

}  // namespace bandpress::cli
