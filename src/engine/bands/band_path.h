// What a processor does between its feed and its sum, at the full rate or at reduced ones.
#pragma once

#include "bandpress/engine/observer.h"

#include "dsp/rows/energy.h"
#include "engine/bands/wiring.h"
#include "engine/render.h"

namespace bandpress {

/// Those who watch one processor.
struct Audience {
  Audience(const Plan& plan, std::size_t index, std::vector<BandObserver*> watching);

  [[nodiscard]] bool seesAll() const { return !observers.empty() && !seesOutlines; }

  std::size_t processor;
  std::vector<BandObserver*> observers;
  bool seesOutlines;  ///< which the path shows by itself
};

/// Splits, detects, computes gains, applies them and adds up. The plan, the wiring and the audience must outlive it.
class BandPath : public Pinned {
 public:
  [[nodiscard]] virtual std::size_t latency() const = 0;
  /// The wiring's plain rows, and any that the path needs for work.
  [[nodiscard]] virtual std::size_t feedRows() const = 0;

  /// Gives the parcel's audio the sum, unless the wiring weighs. `feed` may be that audio.
  virtual void process(const Parcel& parcel, Block feed) = 0;

  /// Fills in the blocks that show the inside of this turn, whole. Only for an audience that sees all.
  virtual void expose(const Turn& turn, BandSignals& signals) = 0;

  /// The linear gain of a cell so far, before make-up and mix.
  [[nodiscard]] virtual Extent gainExtent(std::size_t cell) const = 0;
  [[nodiscard]] virtual Energies energies(std::size_t cell) const = 0;
};

std::unique_ptr<BandPath> fullPath(const Plan& plan, const Wiring& wiring, const Audience& audience, const Pace& pace);
std::unique_ptr<BandPath> reducedPath(const Plan& plan, const Wiring& wiring, const Audience& audience,
                                      const Pace& pace);

}  // namespace bandpress
