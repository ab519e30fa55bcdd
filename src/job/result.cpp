#include "job/result.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "report/learned.h"

namespace bandpress {

namespace {

double gainDb(const Extent& extent, double linear) {
  return extent.count == 0 ? 0.0 : toDecibels(std::max(linear, 1e-30)).value;
}
double reductionDb(const Extent& extent) { return std::max(0.0, -gainDb(extent, extent.least)); }

/// The most of any link group.
double makeupDb(const ProcessorFindings& found, std::size_t band) {
  double most = -HUGE_VAL;
  for (std::size_t group = 0; group < found.groups.size(); ++group)
    most = std::max(most, found.at(band, group).makeup.value);
  return most;
}

}  // namespace

Json describeOutcome(const Outcome& outcome, const Plan& plan, std::size_t channels) {
  Json bands = Json::array();
  double deepest = 0.0;
  for (std::size_t p = 0; p < outcome.bandGains.size(); ++p) {
    for (std::size_t band = 0; band < outcome.bandGains[p].size(); ++band) {
      const Extent& gain = outcome.bandGains[p][band];
      deepest = std::max(deepest, reductionDb(gain));
      bands.push_back({{"processor", p + 1},
                       {"band", band + 1},
                       {"low_hz", plan.filterbank(p).lowEdge(band).value},
                       {"high_hz", plan.filterbank(p).highEdge(band).value},
                       {"max_reduction_db", reductionDb(gain)},
                       {"min_gain_db", gainDb(gain, gain.least)},
                       {"mean_gain_db", gainDb(gain, gain.mean())},
                       {"max_gain_db", gainDb(gain, gain.most)},
                       {"makeup_db", makeupDb(outcome.findings.chain.at(p), band)}});
    }
  }
  Json description{{"max_reduction_db", deepest}, {"bands", bands}};
  for (std::size_t p = 0; p < outcome.levellerGains.size(); ++p)
    if (const Extent& gain = outcome.levellerGains[p]; plan.settings().chain[p].leveller)
      description["levellers"].push_back(
          {{"processor", p + 1}, {"min_gain_db", gainDb(gain, gain.least)}, {"max_gain_db", gainDb(gain, gain.most)}});
  const OutputSettings& output = plan.settings().output;
  if (const auto& search = outcome.loudness)
    description["loudness"] = {{"target_lufs", output.loudness->value},
                               {"reached_lufs", search->loudness.value},
                               {"gain_db", search->gain.value},
                               {"target_met", search->met}};
  if (outcome.loudness && output.dualMono && channels == 1) description["loudness"]["dual_mono"] = true;
  if (const auto& gain = outcome.limiterGain)
    description["limiter"] = {{"ceiling_dbtp", output.ceiling->value},
                              {"max_reduction_db", reductionDb(*gain)},
                              {"mean_reduction_db", std::max(0.0, -gainDb(*gain, gain->mean()))}};
  if (outcome.limiterGain && outcome.limiterCeiling && outcome.limiterCeiling != output.ceiling)
    description["limiter"]["held_dbtp"] = outcome.limiterCeiling->value;
  if (const Json learned = describeFindings(outcome.findings, plan); !learned.is_null())
    description["learned"] = learned;
  return description;
}

}  // namespace bandpress
