#include "preset/overrides.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "bandpress/core/text.h"
#include "bandpress/dynamics/curve.h"

#include "preset/document.h"

namespace bandpress {

namespace {

/// Why a value changes nothing, and what would; nothing if it has an effect.
using Reason = std::optional<std::string>;

/// "chain.2." or nothing.
std::string prefixOf(const Tweak& tweak) {
  return tweak.path.starts_with("chain.") ? fmt::format("chain.{}.", tweak.processor.value_or(0) + 1) : "";
}

std::string offsetAdvice(const Tweak& tweak) {
  return fmt::format("move all thresholds and curves with {}levels.offset_db", prefixOf(tweak));
}

/// The other values that count in its place.
std::string ownValues(const Tweak& tweak) {
  constexpr std::size_t kMostNamed = 4;
  std::vector<std::string> winners;
  for (const Addressee& addressee : tweak.addressees)
    if (addressee.winner != tweak.path && std::ranges::count(winners, addressee.winner) == 0)
      winners.push_back(addressee.winner);
  if (winners.size() > kMostNamed) winners = {winners[0], winners[1], "...", winners.back()};
  return fmt::format("set {} instead{}", fmt::join(winners, ", "),
                     isOneOf(tweak.key, "threshold_db points") ? ", or " + offsetAdvice(tweak) : "");
}

/// For a band in which the tweak counts.
Reason idleInBand(const Tweak& tweak, const Addressee& addressee, const ProcessorSettings& processor) {
  const Dynamics& band = (addressee.channel ? processor.tableOf(*addressee.channel) : processor.bands)[addressee.band];
  const std::string here = tweak.path.substr(0, tweak.path.size() - tweak.key.size());
  if (isOneOf(tweak.key, "mute solo")) return {};
  if (band.mute || (!band.solo && processor.anyBand([](const Dynamics& other) { return other.solo; })))
    return "the bands that it reaches are muted, or others are solo; change mute or solo";
  if (tweak.key == "mode" || (tweak.key == "makeup_db" && !band.autoMakeup)) return {};
  if (band.mode == Mode::Off)
    return fmt::format("the bands that it reaches are off; give them a mode, as in {}mode=compress", here);
  if (band.mode == Mode::Curve && isOneOf(tweak.key, "threshold_db ratio"))
    return fmt::format("the bands that it reaches follow their points (mode curve); {}", offsetAdvice(tweak));
  if (band.mode != Mode::Curve && ratioOf(band) == 1.0 && tweak.key != "ratio")
    return "the bands that it reaches have a ratio of 1; raise their ratio too";
  if (rangeOf(band) == Decibels{} && tweak.key != "range_db")
    return "the bands that it reaches have a range_db of 0; raise that too";
  if (processor.bands.size() == 1 && isOneOf(tweak.key, "detector.neighbours prominence_db"))
    return fmt::format("there is only one band; choose a {}filterbank.type", prefixOf(tweak));
  return {};
}

bool undoesGains(const OutputSettings& output) { return output.loudness && !output.maxGain; }

constexpr const char* kUndone = "the loudness target undoes it; change output.loudness_lufs, or set that to null";

/// The same make-up on all bands of the last processor is a plain gain.
bool isPlainGain(const Tweak& tweak, const Settings& settings) {
  const ProcessorSettings& last = settings.chain.back();
  const auto isAlone = [](const Addressee& addressee) { return !addressee.contested; };
  return tweak.key == "makeup_db" && tweak.processor == settings.chain.size() - 1 && settings.output.mix == 1.0 &&
         !settings.output.addSidechain && !last.bands.front().autoMakeup &&
         tweak.addressees.size() == last.bands.size() * (1 + last.channels.size()) &&
         std::ranges::all_of(tweak.addressees, isAlone);
}

Reason idleInBands(const Tweak& tweak, const ProcessorSettings& processor) {
  std::vector<Addressee> reached = tweak.addressees;
  std::erase_if(reached, [&](const Addressee& addressee) { return addressee.winner != tweak.path; });
  if (reached.empty()) return fmt::format("each band has its own {}; {}", tweak.key, ownValues(tweak));
  const auto isShared = [](const Addressee& addressee) { return !addressee.channel; };
  if (processor.channels.contains(0) && processor.channels.contains(1) && std::ranges::all_of(reached, isShared))
    return fmt::format("channels 1 and 2 have their own {} (it reaches only the channels that have none); {}",
                       tweak.key, ownValues(tweak));
  Reason reason;
  for (const Addressee& addressee : reached)
    if (reason = idleInBand(tweak, addressee, processor); !reason) return {};
  const bool losesSome = reached.size() < tweak.addressees.size();
  return losesSome ? fmt::format("{}; the others have their own, so {}", reason.value_or(""), ownValues(tweak))
                   : reason;
}

Reason idleInProcessor(const Tweak& tweak, const ProcessorSettings& processor, const Settings& settings) {
  const bool works = processor.anyBand([](const Dynamics& band) { return band.mode != Mode::Off; });
  if (tweak.key == "levels.full_scale_spl_db") {
    const bool timed = processor.anyBand([](const Dynamics& band) { return band.convention == TimeConvention::Ansi; });
    if (processor.levels.reference == Reference::Spl || timed || (settings.input.spl && tweak.processor == 0))
      return {};
    return fmt::format("nothing is in dB SPL; set {}levels.reference=spl or input.spl_db too", prefixOf(tweak));
  }
  if (!works && (tweak.key.starts_with("levels.") || (tweak.key == "link" && !processor.leveller)))
    return fmt::format("every band is off; give them a mode, as in {}dynamics.mode=compress", prefixOf(tweak));
  return {};
}

Reason idleInOutput(const Tweak& tweak, const OutputSettings& output) {
  if (tweak.path == "output.gain_db" && output.gain != Decibels{} && undoesGains(output)) return kUndone;
  if (tweak.path == "output.limiter" && !output.ceiling)
    return "there is no limiter without output.ceiling_dbtp; set that too";
  if (tweak.path == "output.avoid_clipping" && output.ceiling)
    return "output.ceiling_dbtp takes its place; set that to null";
  const bool needsTarget =
      (tweak.path == "output.max_gain_db" && output.maxGain) || (tweak.path == "output.dual_mono" && output.dualMono);
  if (needsTarget && !output.loudness) return "there is no loudness target; set output.loudness_lufs too";
  return {};
}

Reason whyIdle(const Tweak& tweak, const Settings& settings) {
  if (!tweak.processor) return idleInOutput(tweak, settings.output);
  const ProcessorSettings& processor = settings.chain[*tweak.processor];
  if (tweak.addressees.empty()) return idleInProcessor(tweak, processor, settings);
  if (settings.output.mix == 0.0) return "output.mix is 0, which is dry; raise it";
  if (undoesGains(settings.output) && isPlainGain(tweak, settings)) return kUndone;
  return idleInBands(tweak, processor);
}

}  // namespace

bool isIdle(const Tweak& tweak, const Settings& settings) { return whyIdle(tweak, settings).has_value(); }

std::vector<std::string> idleTweaks(const std::vector<Tweak>& tweaks, const Settings& settings) {
  std::vector<std::string> warnings;
  for (const Tweak& tweak : tweaks)
    if (const Reason reason = whyIdle(tweak, settings))
      warnings.push_back(fmt::format("--set {} does not change the audio: {}", tweak.path, *reason));
  return warnings;
}

std::vector<std::string> undoneOverrides(const std::vector<Override>& overrides) {
  std::vector<std::string> warnings;
  for (auto earlier = overrides.begin(); earlier != overrides.end(); ++earlier) {
    const auto later = std::find_if(earlier + 1, overrides.end(), [&](const Override& other) {
      return std::ranges::all_of(earlier->assignments, [&](const std::string& own) {
        return std::ranges::any_of(other.assignments,
                                   [&](const std::string& next) { return isWithin(pathOf(own), pathOf(next)); });
      });
    });
    if (later != overrides.end() && later->typed != earlier->typed)
      warnings.push_back(fmt::format("--set {} is replaced by the later {}; keep one", earlier->typed, later->typed));
  }
  return warnings;
}

}  // namespace bandpress
