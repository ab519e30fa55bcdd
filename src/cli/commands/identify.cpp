#include "bandpress/lab/identify.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bandpress/engine/run.h"
#include "bandpress/io/destination.h"
#include "bandpress/io/input_file.h"
#include "bandpress/preset/preset.h"

#include "cli/command.h"
#include "cli/console.h"
#include "cli/tables.h"

namespace bandpress::cli {

namespace {

struct IdentifyArguments {
  std::string dry;
  std::string wet;
  std::string output;
  bool overwrite = false;
  bool json = false;
};

Json rounded(const Json& value) { return value.is_number() ? Json(roundedTo(1e4, value.get<double>())) : value; }

Json identifiedPreset(const Identification& found) {
  const Json all = describeDynamics(found.settings.bands.front());
  Json dynamics;
  for (const char* key :
       {"mode", "threshold_db", "ratio", "knee_db", "attack_ms", "release_ms", "makeup_db", "ballistics", "placement"})
    dynamics[key] = rounded(all.at(key));
  for (const char* key : {"type", "window_ms"})
    if (all.at("detector").contains(key)) dynamics["detector"][key] = rounded(all.at("detector").at(key));
  return {{"version", 1},
          {"description",
           fmt::format("Identified from two recordings, with a residual of {:.1f} dB", found.residual.value)},
          {"link", describeLink(found.settings.link)},
          {"dynamics", dynamics}};
}

std::string reportOf(const Identification& found, const Json& preset) {
  std::string text;
  const Json settings = preset.at("dynamics").flatten();
  for (const auto& item : settings.items()) {
    std::string key = item.key().substr(1);
    std::ranges::replace(key, '/', '.');
    const Json& value = item.value();
    text += fmt::format("{:<20}{}\n", key,
                        value.is_number() ? fmt::format("{:.2f}", value.get<double>()) : value.get<std::string>());
  }
  return text + fmt::format("{:<20}{}\n{:<20}{} frames{}\n{:<20}{:.1f} dB (a fixed gain leaves {:.1f} dB)\n", "link",
                            preset.at("link").get<std::string>(), "delay", found.delay,
                            found.inverted ? ", polarity inverted" : "", "residual", found.residual.value,
                            found.fixedGainResidual.value);
}

int runIdentify(const IdentifyArguments& arguments) {
  Warnings warnings;
  Destination destination{arguments.overwrite, {arguments.dry, arguments.wet}};
  PendingFile& file = reservePreset(destination, arguments.output);
  const InputFile dry{arguments.dry, warnings};
  const InputFile wet{arguments.wet, warnings};
  const Identification found =
      identify(mended(dry.recording(), "dry recording", warnings), mended(wet.recording(), "wet recording", warnings));
  const Json preset = identifiedPreset(found);
  file.append(preset.dump(2) + "\n");
  destination.commit();

  if (found.isPoor())
    warnings.add(
        "the fit is poor, so do not trust these settings; the device may have several bands, filters, "
        "look-ahead or distortion, or a recording may be noisy or lossy");
  else if (!found.foundCompression())
    warnings.add("found no compression: a fixed gain does as well, so these settings mean little; use louder audio");
  printWarnings(warnings);
  if (arguments.json)
    printJson({{"preset", preset},
               {"delay_frames", found.delay},
               {"inverted", found.inverted},
               {"residual_db", found.residual.value},
               {"fixed_gain_residual_db", found.fixedGainResidual.value},
               {"good_fit", !found.isPoor() && found.foundCompression()},
               {"warnings", warnings.list()}});
  else
    printResult(reportOf(found, preset));
  return 0;
}

}  // namespace

Command identifyCommand() {
  const auto a = std::make_shared<IdentifyArguments>();
  return {"identify",
          "Recover a compressor's settings from audio before and after it.",
          {{"DRY", &a->dry, "The recording that went in", "", {}, true},
           {"WET", &a->wet, "The recording that came out", "", {}, true},
           presetOutputOption(a->output),
           overwriteOption(a->overwrite),
           jsonOption(a->json)},
          {"bandpress identify dry.wav wet.wav -o device.json"},
          [a] { return runIdentify(*a); }};
}

}  // namespace bandpress::cli
