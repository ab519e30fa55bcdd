#include "bandpress/report/learned.h"

#include <array>
#include <nlohmann/json.hpp>

#include "report/sections.h"

namespace bandpress {

namespace {

Json thousandths(std::optional<Decibels> level) {
  return level && std::isfinite(level->value) ? Json(roundedTo(1000.0, level->value)) : Json{};
}

std::vector<LearnedBand> bandsOf(const ProcessorFindings& findings, const ProcessorSettings& settings,
                                 const Filterbank& filterbank) {
  std::vector<LearnedBand> bands;
  for (std::size_t group = 0; group < findings.groups.size(); ++group) {
    for (std::size_t band = 0; band < filterbank.bands(); ++band) {
      const Dynamics& dynamics = settings.at(band, findings.groups[group].front());
      const BandFindings& found = findings.at(band, group);
      const bool bends = !found.idle && dynamics.mode != Mode::Curve;
      if (dynamics.mode != Mode::Off)
        bands.push_back({band, findings.groups[group], filterbank.lowEdge(band), filterbank.highEdge(band), found,
                         bends ? std::optional{found.reference + dynamics.threshold} : std::nullopt});
    }
  }
  return bands;
}

Json describeLearned(const LearnedProcessor& processor) {
  constexpr std::array kReferences{"full_scale", "peak", "loudness", "spl", "band", "noise"};
  Json entry{{"processor", processor.processor + 1},
             {"reference", kReferences.at(static_cast<std::size_t>(processor.reference))},
             {"bands", Json::array()}};
  for (const auto& [band, channels, low, high, found, threshold] : processor.bands)
    entry["bands"].push_back({{"band", band + 1},
                              {"channels", countedFromOne(channels)},
                              {"low_hz", low.value},
                              {"high_hz", high.value},
                              {"active", !found.idle},
                              {"level_dbfs", thousandths(found.level)},
                              {"floor_dbfs", thousandths(found.floor)},
                              {"reference_dbfs", found.idle ? Json{} : thousandths(found.reference)},
                              {"threshold_dbfs", thousandths(threshold)},
                              {"makeup_db", thousandths(found.makeup)}});
  for (const auto& [channels, found] : processor.leveller)
    entry["leveller"].push_back({{"channels", countedFromOne(channels)},
                                 {"active", !found.idle},
                                 {"target_lufs", thousandths(found.loudness)},
                                 {"speech_lufs", thousandths(found.speech)},
                                 {"pauses_lufs", thousandths(found.floor)}});
  for (const auto& [channels, least, most] : processor.noise)
    entry["noise"].push_back(
        {{"channels", countedFromOne(channels)}, {"least_dbfs", thousandths(least)}, {"most_dbfs", thousandths(most)}});
  if (!processor.name.empty()) entry["name"] = processor.name;
  return entry;
}

}  // namespace

Learned learnedOf(const Findings& findings, const Plan& plan) {
  const Settings& settings = plan.settings();
  Learned learned{.timeline = findings.timeline};
  if (settings.input.findsHum) learned.hum = findings.hum;
  if (settings.input.spl) learned.inputGain = findings.inputGain;
  for (std::size_t p = 0; p < findings.chain.size(); ++p) {
    const ProcessorSettings& processor = settings.chain[p];
    const ProcessorFindings& found = findings.chain[p];
    const bool surveyed = processor.levels.followKey() || learnsForEachBand(processor);
    if (!surveyed && !processor.leveller) continue;
    LearnedProcessor& entry = learned.processors.emplace_back(LearnedProcessor{p, processor.levels.reference});
    entry.noise = found.noise;
    entry.name = processor.name;
    if (surveyed) entry.bands = bandsOf(found, processor, plan.filterbank(p));
    const bool joined = found.leveller.size() != found.groups.size();  // mid and side share one
    for (std::size_t group = 0; group < found.leveller.size(); ++group)
      entry.leveller.emplace_back(joined ? LinkGroup{0, 1} : found.groups[group], found.leveller[group]);
  }
  return learned;
}

Json toJson(const Learned& learned) {
  Json json;
  if (learned.hum) json["hum_hz"] = Json::array();
  for (const Hertz line : learned.hum.value_or(std::vector<Hertz>{})) json["hum_hz"].push_back(line.value);
  if (learned.inputGain) json["input_gain_db"] = thousandths(learned.inputGain);
  for (const auto& [channels, talk, music] : learned.timeline)
    json["timeline"].push_back({{"channels", countedFromOne(channels)},
                                {"talk_share", roundedTo(1e3, talk)},
                                {"music_share", roundedTo(1e3, music)}});
  for (const LearnedProcessor& processor : learned.processors) json["processors"].push_back(describeLearned(processor));
  return json;
}

}  // namespace bandpress
