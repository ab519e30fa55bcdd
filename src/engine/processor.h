#pragma once

#include <deque>
#include <optional>

#include "bandpress/engine/observer.h"

#include "dsp/energy.h"
#include "engine/render.h"
#include "engine/wiring.h"

namespace bandpress {

/// One link of the chain: split, detect, compute gains, apply them and add up.
class Processor final : public Stage {
 public:
  Processor(const Plan& plan, std::size_t index, Wiring wiring, std::vector<BandObserver*> observers, const Pace& pace);

  [[nodiscard]] std::size_t latency() const override { return latency_; }
  void process(const Parcel& parcel) override;

  /// The linear gain of a band so far, over all link groups, before make-up and mix.
  [[nodiscard]] Extent gainExtent(std::size_t band) const;
  /// Of a cell's channels so far, around its gain before make-up and mix. Only for a wiring that weighs.
  [[nodiscard]] Energies energies(std::size_t cell) const { return tallies_[cell].total(); }

 private:
  struct GuardedStrip {
    GuardedStrip(const std::vector<Cell>& cells, Hertz rate) : strip{cells, rate} {}
    Turnstile turnstile;
    Strip strip;
  };

  ConstBlock feed(const Parcel& parcel);
  void split(const Turn& turn, ConstBlock feed, Block bands);
  void addUp(ConstBlock bands, ConstBlock gains, Block sum) const;
  void weigh(const Parcel& parcel, ConstBlock bands, ConstBlock gains);
  void show(const Parcel& parcel, ConstBlock bands, const ControlSignals& control);

  Turnstile feeding_, passingWideband_, lookingAhead_, showing_, weighing_, bypassing_;
  std::size_t index_;
  Wiring wiring_;
  std::vector<BandObserver*> observers_;
  std::size_t hilbertLatency_;
  std::size_t latency_;
  std::size_t cellsPerStrip_;
  Scratch feed_, bands_, levels_, targets_, gains_;
  std::optional<Convolver> hilbert_;
  Delay feedDelay_;
  std::unique_ptr<Splitter> splitter_;
  Delay widebandDelay_;
  std::deque<GuardedStrip> strips_;
  std::vector<Delay> audioDelays_;
  std::vector<EnergyTally> tallies_;
  bool idle_;  ///< the output is the input
  Scratch spare_;
  Delay bypass_;
};

}  // namespace bandpress
