#include "engine/survey/conclusions.h"

#include <fmt/format.h>
#include <algorithm>
#include <set>
#include "core/speakers.h"

namespace bandpress {

namespace {

constexpr Decibels kMostMakeup{12.0};
/// A lower reference could not be written as a threshold, and nothing that is heard lies there.
constexpr Decibels kLowestReference{-180.0};

std::string reasonFor(const CellLevels& levels) {
  if (!levels.level) return "nothing could be learned from audio that is silent, or shorter than a tenth of a second";
  if (levels.whyNoFloor == NoNoise::NoSample) return "the noise sample is silent, or shorter than a tenth of a second";
  if (levels.whyNoFloor == NoNoise::Music)
    return "there is music and no talk, and in music no steady noise is sought (--set levels.noise=steady seeks it)";
  if (levels.whyNoFloor == NoNoise::TooShort)
    return "there is too little sound to find a noise floor in (--noise takes a sample of it)";
  return levels.whyNoFloor == NoNoise::NothingElse
             ? "no steady noise can be told from a signal without pauses (--noise takes a sample of it)"
             : "no steady noise was found in the quietest moments (--noise takes a sample of it)";
}

/// Noise in an empty band may still be turned down with that of the others; nothing there may be turned up.
bool onlyCuts(const Dynamics& dynamics) { return dynamics.expandsDownward() && dynamics.makeup <= Decibels{}; }

}  // namespace

std::vector<std::string> concludeLevels(const std::vector<CellLevels>& levels, const Wiring& wiring,
                                        Reference reference, ProcessorFindings& findings) {
  std::map<std::string, std::set<std::size_t>> untreated;
  for (std::size_t cell = 0; cell < levels.size(); ++cell) {
    const Dynamics& dynamics = wiring.cells[cell].dynamics;
    const CellLevels& found = levels[cell];
    BandFindings& band = findings.cells[cell];
    if (dynamics.mode == Mode::Off) continue;
    if (found.level > kLowestReference) band.level = found.level;
    if (found.floor > kLowestReference) band.floor = found.floor;
    if (reference != Reference::Band && reference != Reference::Noise) continue;

    const bool fromNoise = reference == Reference::Noise;
    const std::optional<Decibels> zero = fromNoise ? band.floor : band.level;
    if (zero && !(found.empty && !(fromNoise && onlyCuts(dynamics)))) {
      band.reference = band.reference + *zero;
      continue;
    }
    band.idle = true;
    band.makeup = {};
    const LinkGroup& group = wiring.groups[cell % wiring.groups.size()];
    if (!found.level || (fromNoise && !found.floor))
      for (const std::size_t channel : group) untreated[reasonFor(found)].insert(channel);
  }
  std::vector<std::string> messages;
  for (const auto& [reason, channels] : untreated) {
    const std::string where = nameOfChannels({channels.begin(), channels.end()}) + ": ";
    messages.push_back(
        fmt::format("{}{}, so the bands are left alone", channels.size() < wiring.channels ? where : "", reason));
  }
  return messages;
}

void concludeMakeup(const std::vector<Energies>& energies, const Wiring& wiring, ProcessorFindings& findings) {
  const std::size_t groups = wiring.groups.size();
  std::vector<double> totals(groups);
  for (std::size_t cell = 0; cell < energies.size(); ++cell) totals[cell % groups] += energies[cell].before;
  for (std::size_t cell = 0; cell < energies.size(); ++cell) {
    const Energies& energy = energies[cell];
    BandFindings& band = findings.cells[cell];
    if (!wiring.cells[cell].dynamics.autoMakeup || band.idle) continue;
    if (energy.before <= totals[cell % groups] * toPower(kEmptyBand)) continue;
    band.makeup = std::clamp(powerToDecibels(energy.before / energy.after), -kMostMakeup, kMostMakeup);
  }
}

}  // namespace bandpress
