#include <fmt/format.h>
#include <memory>
#include <nlohmann/json.hpp>

#include "bandpress/engine/plan.h"
#include "bandpress/preset/preset.h"

#include "cli/console.h"
#include "cli/signal_options.h"

namespace bandpress::cli {

namespace {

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
  Warnings warnings;
  const Json bands = describeBands(Plan{preset.settings, rateOption(arguments.rate), warnings}, preset);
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

Command checkCommand() {
  const auto a = std::make_shared<Arguments>();
  return {"check",
          "Validate a preset and print what each band will do.",
          {{"PRESET", &a->preset, "A built-in name or a JSON file", "", {}, true},
           setOption(a->overrides),
           {"--rate", &a->rate, "The sample rate to resolve the bands for", "HZ"},
           jsonOption(a->json)},
          {"bandpress check master", "bandpress check erb37 --rate 16000 --set dynamics.ratio=3"},
          [a] { return check(*a); }};
}

}  // namespace bandpress::cli
