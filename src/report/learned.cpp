#include "report/learned.h"

#include <array>
#include <nlohmann/json.hpp>

namespace bandpress {

namespace {

Json shown(std::optional<Decibels> level) {
  return level && std::isfinite(level->value) ? Json(std::round(level->value * 1000.0) / 1000.0) : Json{};
}

Json channelsOf(const LinkGroup& group) {
  Json channels = Json::array();
  for (const std::size_t channel : group) channels.push_back(channel + 1);
  return channels;
}

Json describeLeveller(const ProcessorFindings& findings) {
  Json groups = Json::array();
  for (const LevellerFindings& found : findings.leveller) {
    const bool joined = findings.leveller.size() != findings.groups.size();  // mid and side share one
    groups.push_back({{"channels", channelsOf(joined ? LinkGroup{0, 1} : findings.groups[groups.size()])},
                      {"active", !found.idle},
                      {"target_lufs", shown(found.loudness)},
                      {"speech_lufs", shown(found.speech)},
                      {"pauses_lufs", shown(found.floor)}});
  }
  return groups;
}

Json describeBands(const ProcessorFindings& findings, const ProcessorSettings& settings, const Filterbank& filterbank) {
  Json bands = Json::array();
  for (std::size_t group = 0; group < findings.groups.size(); ++group) {
    for (std::size_t band = 0; band < filterbank.bands(); ++band) {
      const Dynamics& dynamics = settings.at(band, findings.groups[group].front());
      if (dynamics.mode == Mode::Off) continue;
      const BandFindings& found = findings.at(band, group);
      const bool bends = !found.idle && dynamics.mode != Mode::Curve;
      bands.push_back({{"band", band + 1},
                       {"channels", channelsOf(findings.groups[group])},
                       {"low_hz", filterbank.lowEdge(band).value},
                       {"high_hz", filterbank.highEdge(band).value},
                       {"active", !found.idle},
                       {"level_dbfs", shown(found.level)},
                       {"floor_dbfs", shown(found.floor)},
                       {"reference_dbfs", found.idle ? Json{} : shown(found.reference)},
                       {"threshold_dbfs", bends ? shown(found.reference + dynamics.threshold) : Json{}},
                       {"makeup_db", shown(found.makeup)}});
    }
  }
  return bands;
}

}  // namespace

bool learnsForEachBand(const ProcessorSettings& processor) {
  return processor.levels.followBands() ||
         processor.anyBand([](const Dynamics& d) { return d.autoMakeup || d.autoFloor; });
}

Json describeFindings(const Findings& findings, const Plan& plan) {
  constexpr std::array kReferences{"full_scale", "peak", "loudness", "spl", "band", "noise"};
  const Settings& settings = plan.settings();
  Json learned;
  if (settings.input.findsHum) {
    learned["hum_hz"] = Json::array();
    for (const Hertz line : findings.hum) learned["hum_hz"].push_back(line.value);
  }
  if (settings.input.spl) learned["input_gain_db"] = shown(findings.inputGain);
  for (std::size_t p = 0; p < findings.chain.size(); ++p) {
    const ProcessorSettings& processor = settings.chain[p];
    const bool surveyed = processor.levels.followKey() || learnsForEachBand(processor);
    if (!surveyed && !processor.leveller) continue;
    Json entry{{"processor", p + 1},
               {"reference", kReferences.at(static_cast<std::size_t>(processor.levels.reference))},
               {"bands", surveyed ? describeBands(findings.chain[p], processor, plan.filterbank(p)) : Json::array()}};
    if (processor.leveller) entry["leveller"] = describeLeveller(findings.chain[p]);
    learned["processors"].push_back(std::move(entry));
  }
  return learned;
}

}  // namespace bandpress
