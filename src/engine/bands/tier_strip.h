// Up to a vector of cells that share a reduced rate, from coarse samples to their part of the sum.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "bandpress/dynamics/strip.h"

#include "dsp/rows/energy.h"
#include "engine/bands/wiring.h"
#include "filterbank/reduced_bank.h"

namespace bandpress {

/// What the strips of one rate have in common. Times are in samples at that rate.
struct Tier {
  Tier(const ReducedBank& bank, Hertz fullRate, std::size_t frames);

  /// Of a band, or of the whole input for the band after the last. Each is designed when it is first asked for.
  const std::vector<Slice>& slicesOf(std::size_t band);
  /// The samples, not always whole, by which a cell's gain must run ahead of its audio to match the full rate's.
  [[nodiscard]] double leadOf(const Dynamics& dynamics) const;

  const ReducedBank& source;
  std::size_t step;
  Hertz rate;
  Slicer slicer;
  std::size_t lookahead = 0;  ///< the delay of the audio behind the keys
  std::size_t lag = 0;        ///< the delay of the processor's output behind that audio

 private:
  std::map<std::size_t, std::vector<Slice>> slices_;
};

/// It makes the bands that it needs a tile at a time, so they never leave the cache.
class TierStrip {
 public:
  /// One row of the feed in one band.
  struct Voice {
    std::size_t band;
    std::size_t row;
    const std::vector<Slice>* slices;
    std::size_t firstCoarse;  ///< the row of coarse samples of its first slice
    bool analytic = false;
  };

  /// Where a hop goes. All but the first are empty unless somebody watches.
  struct Outputs {
    Block sum;      ///< a row for each channel, which is added to
    Block audio;    ///< each of voices() before its gain, then each after it
    Block control;  ///< each cell's level, then each target, then each gain
    /// With this, `control` holds one tile at a time, so that it stays in the cache. It gets the tile's first sample.
    std::function<void(std::size_t, Block)> showControl{};
  };

  /// Where the floors change: their reader, and the frame of the recording to which a hop's first gain applies.
  struct Whereabouts {
    FloorGuide* guide;
    FrameCount frame;
  };

  /// `cells` are places in the wiring.
  TierStrip(const Wiring& wiring, std::vector<std::size_t> cells, Tier& tier);

  [[nodiscard]] const std::vector<std::size_t>& cells() const { return places_; }
  /// Those to which it gives a gain.
  [[nodiscard]] std::span<const Voice> voices() const { return {voices_.data(), owners_.size()}; }
  [[nodiscard]] std::size_t coarseRows() const { return coarseRows_; }
  /// Of the room that process() works in. It belongs to the thread, so that it need not move between caches.
  [[nodiscard]] std::size_t workRows() const {
    return 2 * voices_.size() + 3 * cells_.size() + detector_.scratchRows();
  }
  static constexpr std::size_t kWorkFrames = kVectorFrames + Slicer::kMostFrames;

  /// The part without state. `coarse` has coarseRows(), and one more for work.
  void prepare(ConstBlock spectra, Block coarse) const;
  /// `counted` are the samples of the gains that count for extents and energies.
  void process(ConstBlock coarse, Block work, const Outputs& out, LiveFrames counted, Whereabouts where);

  /// By place in cells().
  [[nodiscard]] const Extent& gainExtent(std::size_t cell) const { return outlets_[cell].extent; }
  [[nodiscard]] Energies energies(std::size_t cell) const;

 private:
  struct Outlet {
    float lag;  ///< the part of a sample by which the gain must still wait
    float wet;
    float dry;
    std::size_t parts;  ///< that are weighed of each voice: the real one, or the imaginary one too
    float lastGain = 0.0F;
    Extent extent{};
    EnergyTally tally{};
  };

  std::size_t voiceFor(std::size_t band, std::size_t row, Tier& tier);
  void rewire(Ear& ear, const Wiring& wiring, Tier& tier);
  std::vector<Cell> adopt(const Wiring& wiring, Tier& tier);
  void makeBands(ConstBlock coarse, std::size_t at, Block bands) const;
  void weigh(ConstBlock gains, Block powers, ConstBlock bands, LiveFrames counted);
  void apply(ConstBlock gains, ConstBlock audio, const Outputs& out) const;

  const Tier& tier_;
  bool weighs_;
  std::vector<std::size_t> places_;
  std::vector<Voice> voices_;
  std::vector<std::size_t> owners_;  ///< the cell of each of the first voices
  std::size_t coarseRows_ = 0;
  std::vector<Outlet> outlets_;
  std::vector<Cell> cells_;
  Detector detector_;
  GainComputer computer_;
  Delay audioDelay_;
};

}  // namespace bandpress
