#pragma once

#include "engine/bands/band_path.h"

namespace bandpress {

/// One link of the chain: split, detect, compute gains, apply them and add up.
class Processor final : public Stage {
 public:
  Processor(const Plan& plan, std::size_t index, Wiring wiring, std::vector<BandObserver*> observers, const Pace& pace);

  [[nodiscard]] std::size_t latency() const override { return path_->latency(); }
  void process(const Parcel& parcel) override;

  /// The linear gain of a band so far, over all link groups, before make-up and mix.
  [[nodiscard]] Extent gainExtent(std::size_t band) const;
  /// Of a cell's channels so far, around its gain before make-up and mix. Only for a wiring that weighs.
  [[nodiscard]] Energies energies(std::size_t cell) const { return path_->energies(cell); }

 private:
  void passOn(const Parcel& parcel);
  Block feed(const Turn& turn, Block audio, ConstBlock key);
  void show(const Parcel& parcel);
  void addFloors(const Parcel& parcel, BandSignals& signals);

  Turnstile showing_, bypassing_;
  Wiring wiring_;
  Audience audience_;
  std::unique_ptr<BandPath> path_;
  bool idle_;  ///< the output is the input
  Scratch feed_, spare_;
  Delay bypass_;
  std::size_t idleFrames_ = 0;
  std::optional<FloorGuide> shownGuide_;
  Buffer shownFloors_;  ///< the floor of each cell, then its steadied level
};

}  // namespace bandpress
