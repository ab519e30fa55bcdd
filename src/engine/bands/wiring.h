#pragma once

#include <vector>

#include "bandpress/dynamics/cell.h"
#include "bandpress/engine/plan.h"

#include "engine/bands/floor_guide.h"

namespace bandpress {

/// Which rows one processor splits, and what each of its cells listens to.
///
/// The feed is the audio, then the side-chain if a band hears it, then the quadratures of some of those rows.
/// The block of bands holds the feed's rows once for each band, and once more, unsplit, for wideband keys.
struct Wiring {
  Wiring(const Plan& plan, std::size_t processor, std::size_t audioChannels, std::size_t sidechainChannels);

  [[nodiscard]] std::size_t plainRows() const { return channels + keyChannels; }
  [[nodiscard]] std::size_t feedRows() const { return plainRows() + quadratures.size(); }
  [[nodiscard]] std::size_t bandRows() const { return (bands + (wideband ? 1 : 0)) * feedRows(); }
  /// The rows of the feed whose levels decide a group's gain.
  [[nodiscard]] std::vector<std::size_t> heardRows(const Dynamics& dynamics, const LinkGroup& group,
                                                   LinkMode link) const;

  std::size_t bands;
  std::size_t channels;
  std::size_t keyChannels = 0;
  std::vector<LinkGroup> groups;
  std::vector<std::size_t> quadratures;  ///< the feed rows whose Hilbert transform is needed
  bool wideband = false;
  bool midSide = false;
  std::size_t lookahead = 0;  ///< the delay of the audio behind the keys
  std::vector<Cell> cells;    ///< band by band, one for each group
  /// The processor only sums each cell's energy before and after its gain, and its output means nothing.
  bool weighs = false;
  const ChangingFloors* floors = nullptr;  ///< under `levels.noise: changing`
  FrameCount origin = 0;                   ///< where the processor's first frame lies in the whole recording

 private:
  void addEar(Cell& cell, std::size_t row, std::size_t band) const;
  [[nodiscard]] bool isKeyed(const Dynamics& dynamics) const { return keyChannels > 0 && hearsSidechain(dynamics); }
};

}  // namespace bandpress
