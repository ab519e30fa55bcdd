#include <fmt/format.h>
#include <memory>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"
#include "bandpress/engine/plan.h"
#include "bandpress/preset/preset.h"

#include "cli/commands/check_text.h"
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

struct CheckArguments {
  std::string preset;
  std::vector<std::string> overrides;
  double rate = 48000.0;
  bool json = false;
};

int check(const CheckArguments& arguments) {
  const Preset preset = loadPreset(arguments.preset, arguments.overrides);
  Warnings warnings;
  warnings.addAll(preset.warnings);
  const Settings& settings = preset.settings;
  Json result{{"preset", Json::parse(preset.json)},
              {"rate_hz", arguments.rate},
              {"bands", describeBands(Plan{settings, rateOption(arguments.rate), warnings}, preset)},
              {"warnings", warnings.list()},
              {"input", describeInput(settings.input)},
              {"output", describeOutput(settings.output)}};
  for (const ProcessorSettings& processor : settings.chain)
    result["processors"].push_back(describeProcessor(processor));
  printWarnings(warnings);
  if (arguments.json)
    printJson(result);
  else
    printResult(wrapped("", {printable(arguments.preset), "is valid.", fmt::format("At {:g} Hz:", arguments.rate)}) +
                checkText(result));
  return 0;
}

}  // namespace

Command checkCommand() {
  const auto a = std::make_shared<CheckArguments>();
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
