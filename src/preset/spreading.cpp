#include "preset/spreading.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "preset/keys.h"

namespace bandpress {

namespace {

std::string headOf(const std::string& assignment) { return split(pathOf(assignment), '.').front(); }

bool isForProcessors(const std::string& assignment) {
  const std::string head = headOf(assignment);
  return assignment.find('=') != std::string::npos &&
         (isOneOf(head, "dynamics bands channels") ||
          std::ranges::any_of(processorKeys(), [&](const Key& key) { return isWithin(key.name, head); }));
}

/// A leveller's key would make a leveller where there is none, so it goes only to those that there are.
std::vector<std::string> candidatesFor(const std::string& typed, const Json& chain) {
  std::vector<std::string> assignments;
  for (std::size_t p = 0; chain.is_array() && p < chain.size(); ++p)
    if (headOf(typed) != "leveller" || (chain[p].contains("leveller") && !chain[p]["leveller"].is_null()))
      assignments.push_back(fmt::format("chain.{}.{}", p + 1, trimmed(typed)));
  return assignments;
}

/// With the number of the processor that it calls by name.
std::string numbered(const std::string& typed, const Json& document, Problems& problems) {
  const std::vector<std::string> steps = split(pathOf(typed), '.');
  if (steps.size() < 2 || steps[0] != "chain" || parseNumber(steps[1]) || !document.contains("chain")) return typed;
  const Json& chain = document["chain"];
  std::vector<std::string> names;
  for (std::size_t p = 0; chain.is_array() && p < chain.size(); ++p) {
    if (!chain[p].contains("name") || !chain[p]["name"].is_string()) continue;
    if (names.emplace_back(chain[p]["name"]) == steps[1])
      return fmt::format("chain.{}{}", p + 1, typed.substr(typed.find('.') + 1 + steps[1].size()));
  }
  if (names.empty()) return typed;
  problems.add("--set " + pathOf(typed),
               fmt::format("no processor is called {}{}; the names are {}", printable(steps[1]),
                           suggestion(steps[1], names), printable(fmt::to_string(fmt::join(names, ", ")))));
  problems.raise();
  return typed;
}

bool isSpread(const Override& override) { return headOf(override.assignments.front()) != headOf(override.typed); }

/// Drops the assignments that fail the test, unless all of an override's do.
void narrow(std::vector<Override>& overrides,
            const std::function<bool(const Override&, const std::string& path)>& fails) {
  for (Override& override : overrides) {
    std::vector<std::string> kept = override.assignments;
    std::erase_if(
        kept, [&](const std::string& assignment) { return isSpread(override) && fails(override, pathOf(assignment)); });
    if (!kept.empty()) override.assignments = kept;
  }
}

struct Rehearsal {
  Problems problems{""};
  PresetReading reading;

  Rehearsal(const std::vector<Override>& overrides, Json document) : reading{readWith(overrides, document, problems)} {}

  [[nodiscard]] std::ptrdiff_t bandsOff(const std::string& path) const {
    const auto processor = static_cast<std::size_t>(parseNumber(split(path, '.').at(1)).value_or(1.0)) - 1;
    const std::vector<ProcessorSettings>& chain = reading.settings.chain;
    return processor < chain.size() ? std::ranges::count(chain[processor].bands, Mode::Off, &Dynamics::mode) : 0;
  }
};

}  // namespace

std::vector<Override> spreadOverrides(const std::vector<std::string>& typed, const Json& document, Problems& problems) {
  std::vector<Override> overrides;
  Json current = document;  // an earlier override may have made the chain, or a leveller
  for (const std::string& assignment : typed) {
    Override& override = overrides.emplace_back(Override{assignment, {}});
    if (current.contains("chain") && isForProcessors(assignment))
      override.assignments = candidatesFor(assignment, current["chain"]);
    if (override.assignments.empty() && current.contains("chain") && headOf(assignment) == "leveller") {
      problems.add(
          "--set " + pathOf(assignment),
          fmt::format("no processor of the chain has a leveller; chain.1.{} gives the first one", pathOf(assignment)));
      problems.raise();
    }
    if (override.assignments.empty()) override.assignments = {numbered(assignment, current, problems)};
    Problems unheard{""};
    for (const std::string& each : override.assignments) applyOverride(each, current, unheard);
  }
  if (std::ranges::none_of(overrides, isSpread)) return overrides;

  const Rehearsal everywhere{overrides, document};
  narrow(overrides, [&](const Override&, const std::string& path) { return everywhere.problems.touches(path); });
  const Rehearsal taken{overrides, document};
  if (taken.problems.any()) return overrides;

  // A threshold or a ratio makes a compressor of a band without a mode, such as the lower band of a de-esser.
  const auto wakes = [](const Override& override) {
    return isSpread(override) && isOneOf(split(pathOf(override.typed), '.').back(), "threshold_db ratio");
  };
  std::vector<Override> others = overrides;
  std::erase_if(others, wakes);
  const Rehearsal without{others, document};
  narrow(overrides, [&](const Override& override, const std::string& path) {
    const auto isHere = [&](const Tweak& tweak) { return isWithin(tweak.path, path); };
    const auto works = [&](const Tweak& tweak) { return isHere(tweak) && !isIdle(tweak, taken.reading.settings); };
    const std::vector<Tweak>& tweaks = taken.reading.tweaks;
    return (std::ranges::any_of(tweaks, isHere) && std::ranges::none_of(tweaks, works)) ||
           (wakes(override) && taken.bandsOff(path) < without.bandsOff(path));
  });
  return overrides;
}

PresetReading readWith(const std::vector<Override>& overrides, Json& document, Problems& problems) {
  std::vector<std::string> paths;
  for (const Override& override : overrides)
    for (const std::string& assignment : override.assignments)
      paths.push_back(applyOverride(assignment, document, problems));
  return readSettings(document, paths, problems);
}

}  // namespace bandpress
