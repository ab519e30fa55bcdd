#pragma once

#include <deque>
#include <optional>

#include "bandpress/engine/observer.h"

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

 private:
  struct GuardedStrip {
    GuardedStrip(const std::vector<Cell>& cells, Hertz rate) : strip{cells, rate} {}
    Turnstile turnstile;
    Strip strip;
  };

  ConstBlock feed(const Parcel& parcel);
  void split(const Turn& turn, ConstBlock feed, Block bands);
  void addUp(ConstBlock bands, ConstBlock gains, Block sum) const;
  void show(const Parcel& parcel, ConstBlock bands, const ControlSignals& control);

  Turnstile feeding_, passingWideband_, lookingAhead_, showing_;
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
};

}  // namespace bandpress
