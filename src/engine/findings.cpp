#include "bandpress/engine/findings.h"

#include <algorithm>

namespace bandpress {

namespace {

/// The level of noise wavers, and a detector that holds follows its crests.
constexpr Decibels kAboveNoise{4.0};

/// The same curve, measured from a reference that is `shift` lower.
Dynamics shifted(Dynamics dynamics, Decibels shift) {
  dynamics.threshold = dynamics.threshold + shift;
  dynamics.floor = dynamics.floor + shift;
  for (CurvePoint& point : dynamics.points) point = {point.in + shift, point.out + shift};
  return dynamics;
}

ProcessorSettings withFindings(const ProcessorSettings& asked, const ProcessorFindings& findings) {
  const bool relative = asked.levels.followKey() || asked.levels.followBands();
  const std::size_t held = findings.cells.size() / findings.groups.size();
  ProcessorSettings plain = asked;
  plain.channels.clear();
  if (relative) plain.levels = {.fullScaleSpl = asked.levels.fullScaleSpl};
  for (std::size_t group = 0; group < findings.groups.size(); ++group) {
    const std::size_t channel = findings.groups[group].front();
    BandTable table;
    for (std::size_t band = 0; band <= bandEdges(asked.filterbank).size(); ++band) {
      const Dynamics& dynamics = asked.at(band, channel);
      // Of a band that the recording's rate could not hold, only what all bands share is known.
      const BandFindings found = band < held
                                     ? findings.at(band, group)
                                     : BandFindings{.reference = findings.at(held - 1, group).reference,
                                                    .makeup = dynamics.autoMakeup ? Decibels{} : dynamics.makeup,
                                                    .idle = asked.levels.followBands()};
      table.push_back(shifted(withFindings(dynamics, found), relative ? found.reference : Decibels{}));
    }
    (group == 0 ? plain.bands : plain.channels[channel]) = table;
  }
  return plain;
}

}  // namespace

Dynamics withFindings(Dynamics dynamics, const BandFindings& findings) {
  if (findings.idle) dynamics.mode = Mode::Off;
  dynamics.makeup = findings.idle ? Decibels{} : findings.makeup;
  if (dynamics.autoFloor && findings.floor)
    dynamics.floor = std::max(dynamics.floor, *findings.floor + kAboveNoise - findings.reference);
  dynamics.autoMakeup = dynamics.autoFloor = false;
  return dynamics;
}

Settings withFindings(Settings settings, const Findings& findings) {
  settings.input = {.highpass = settings.input.highpass, .hum = findings.hum, .gain = findings.inputGain};
  for (std::size_t p = 0; p < settings.chain.size(); ++p)
    settings.chain[p] = withFindings(settings.chain[p], findings.chain[p]);
  return settings;
}

}  // namespace bandpress
