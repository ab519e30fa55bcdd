#include "engine/bands/wiring.h"

#include <algorithm>
#include <numeric>

#include "engine/linking.h"

namespace bandpress {

Wiring::Wiring(const Plan& plan, std::size_t processor, std::size_t audioChannels, std::size_t sidechainChannels)
    : bands{plan.filterbank(processor).bands()}, channels{audioChannels} {
  const ProcessorSettings& settings = plan.settings().chain[processor];
  const LinkMode link = settings.link.mode;
  groups = linkGroups(settings, channels);
  keyChannels = settings.anyBand(hearsSidechain) ? sidechainChannels : 0;
  midSide = worksOnMidAndSide(settings, channels);
  const bool soloed = settings.anyBand([](const Dynamics& dynamics) { return dynamics.solo; });

  for (std::size_t band = 0; band < bands; ++band) {
    for (const LinkGroup& group : groups) {
      const Dynamics& dynamics = settings.at(band, group.front());
      cells.push_back({.dynamics = dynamics,
                       .ears = {},
                       .linksByRms = link == LinkMode::Rms,

                       .mix = plan.settings().output.mix,
                       .muted = dynamics.mute || (soloed && !dynamics.solo),
                       .linksByAverage = link == LinkMode::Average});
      lookahead = std::max(lookahead, leadOf(dynamics, plan.rate()));
      wideband = wideband || (isKeyed(dynamics) && dynamics.key == KeySource::SidechainWideband);
      if (dynamics.detector.type != DetectorType::Hilbert) continue;
      for (const std::size_t row : heardRows(dynamics, group, link))
        if (std::ranges::find(quadratures, row) == quadratures.end()) quadratures.push_back(row);
    }
  }
  // Only now are the feed's size and the longest look-ahead known.
  for (std::size_t index = 0; index < cells.size(); ++index) {
    Cell& cell = cells[index];
    cell.delay = lookahead - leadOf(cell.dynamics, plan.rate());
    for (const std::size_t row : heardRows(cell.dynamics, groups[index % groups.size()], link))
      addEar(cell, row, index / groups.size());
  }
}

std::vector<std::size_t> Wiring::heardRows(const Dynamics& dynamics, const LinkGroup& group, LinkMode link) const {
  std::vector<std::size_t> rows = link == LinkMode::First ? LinkGroup{0} : group;
  if (!isKeyed(dynamics)) return rows;
  if (keyChannels != channels) {
    rows.resize(keyChannels);
    std::iota(rows.begin(), rows.end(), 0);
  }
  for (std::size_t& row : rows) row += channels;
  return rows;
}

void Wiring::addEar(Cell& cell, std::size_t row, std::size_t band) const {
  const Dynamics& dynamics = cell.dynamics;
  const auto reach = static_cast<std::size_t>(dynamics.detector.neighbours);
  std::size_t first = band - std::min(band, reach);
  std::size_t last = std::min(band + reach, bands - 1);
  if (isKeyed(dynamics) && dynamics.key == KeySource::SidechainWideband) first = last = bands;
  const auto quadrature =
      plainRows() + static_cast<std::size_t>(std::ranges::find(quadratures, row) - quadratures.begin());
  const auto hear = [&](Ear& ear, std::size_t heard) {
    ear.rows.push_back(heard * feedRows() + row);
    if (dynamics.detector.type == DetectorType::Hilbert) ear.quadratureRows.push_back(heard * feedRows() + quadrature);
  };
  cell.ears.emplace_back();
  for (std::size_t heard = first; heard <= last; ++heard) hear(cell.ears.back(), heard);
  if (!dynamics.prominence || dynamics.mode == Mode::Off) return;
  Ear rival;
  for (std::size_t other = 0; other < bands; ++other)
    if (other < first || other > last) hear(rival, other);
  if (!rival.rows.empty()) cell.rivals.push_back(rival);
}

}  // namespace bandpress
