#include "preset/overrides.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "preset/document.h"
#include "preset/idleness.h"

namespace bandpress {

namespace {

/// Why a value changes nothing, and what would; nothing if it has an effect.
using Reason = std::optional<std::string>;

/// "chain.2." or nothing.
std::string prefixOf(const Tweak& tweak) {
  return tweak.path.starts_with("chain.") ? fmt::format("chain.{}.", tweak.processor.value_or(0) + 1) : "";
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
                     isOneOf(tweak.key->name, "threshold_db points")
                         ? ", or move all thresholds and curves with " + prefixOf(tweak) + "levels.offset_db"
                         : "");
}

Reason idleAt(const Tweak& tweak, const Site& site) {
  const std::vector<const Idleness*> noGainMoves{&kSilenced, &kOff, &kNoRatio, &kNoRange};
  if (!tweak.key->idleWhen && tweak.addressees.empty()) return {};
  for (const Idleness* idleness : tweak.key->idleWhen.value_or(noGainMoves))
    if (idleness->holds(site))
      return fmt::format(fmt::runtime(idleness->remedy), prefixOf(tweak),
                         tweak.path.substr(0, tweak.path.size() - tweak.key->name.size()));
  return {};
}

/// The same make-up on all bands of the last processor is a plain gain.
bool isPlainGain(const Tweak& tweak, const Settings& settings) {
  const ProcessorSettings& last = settings.chain.back();
  const auto isAlone = [](const Addressee& addressee) { return !addressee.contested; };
  return tweak.key->name == "makeup_db" && tweak.processor == settings.chain.size() - 1 && settings.output.mix == 1.0 &&
         !settings.output.addSidechain && !last.bands.front().autoMakeup &&
         tweak.addressees.size() == last.bands.size() * (1 + last.channels.size()) &&
         std::ranges::all_of(tweak.addressees, isAlone);
}

Reason idleInBands(const Tweak& tweak, const Site& site) {
  const ProcessorSettings& processor = site.processor;
  std::vector<Addressee> reached = tweak.addressees;
  std::erase_if(reached, [&](const Addressee& addressee) { return addressee.winner != tweak.path; });
  if (reached.empty()) return fmt::format("each band has its own {}; {}", tweak.key->name, ownValues(tweak));
  const auto isShared = [](const Addressee& addressee) { return !addressee.channel; };
  if (processor.channels.contains(0) && processor.channels.contains(1) && std::ranges::all_of(reached, isShared))
    return fmt::format("channels 1 and 2 have their own {} (it reaches only the channels that have none); {}",
                       tweak.key->name, ownValues(tweak));
  Reason reason;
  for (const Addressee& addressee : reached) {
    const BandTable& table = addressee.channel ? processor.tableOf(*addressee.channel) : processor.bands;
    if (reason = idleAt(tweak, {site.settings, processor, table[addressee.band]}); !reason) return {};
  }
  const bool losesSome = reached.size() < tweak.addressees.size();
  return losesSome ? fmt::format("{}; the others have their own, so {}", reason.value_or(""), ownValues(tweak))
                   : reason;
}

Reason whyIdle(const Tweak& tweak, const Settings& settings) {
  const ProcessorSettings& processor = settings.chain[tweak.processor.value_or(0)];
  const Site site{settings, processor, processor.bands.front()};
  if (Draft own{.output = settings.output}, usual; !tweak.processor && tweak.key->write(own) == tweak.key->write(usual))
    return {};  // it takes a value away
  if (tweak.addressees.empty()) return idleAt(tweak, site);
  if (settings.output.mix == 0.0) return "output.mix is 0, which is dry; raise it";
  if (kUndone.holds(site) && isPlainGain(tweak, settings)) return kUndone.remedy;
  return idleInBands(tweak, site);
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
