// Every band at the input's rate, for any filterbank.
#include <algorithm>
#include <array>
#include <deque>
#include <numeric>
#include <optional>

#include "engine/bands/band_path.h"

namespace bandpress {

namespace {

class FullPath final : public BandPath {
 public:
  FullPath(const Plan& plan, std::size_t index, const Wiring& wiring, bool watched, const Pace& pace)
      : wiring_{wiring},
        hilbertLatency_{wiring.quadratures.empty() ? 0 : plan.hilbert()->order() / 2},
        latency_{hilbertLatency_ + plan.filterbank(index).latency() + wiring.lookahead},
        addsUpEarly_{wiring.cells.size() > kVectorFrames && wiring.lookahead == 0 && !wiring.weighs && !watched},
        bands_{wiring.bandRows(), pace},
        levels_{watched ? wiring.cells.size() : 0, pace},
        targets_{watched ? wiring.cells.size() : 0, pace},
        gains_{wiring.cells.size(), addsUpEarly_ ? Pace{kTileFrames, pace.workers} : pace},
        power_{wiring.weighs ? 1U : 0U, pace},
        feedDelay_{wiring.plainRows(), hilbertLatency_},
        splitter_{plan.filterbank(index).splitter(wiring.feedRows(), pace)},
        widebandDelay_{wiring.wideband ? wiring.feedRows() : 0, plan.filterbank(index).latency()},
        tallies_(wiring.weighs ? wiring.cells.size() : 0),
        guides_{floorGuides(wiring.floors, pace, 0, kTileFrames)} {
    if (!wiring.quadratures.empty()) hilbert_.emplace(*plan.hilbert(), wiring.quadratures.size(), pace);
    for (std::size_t first = 0; first < wiring.cells.size(); first += kVectorFrames) {
      const auto part = std::span{wiring.cells}.subspan(first, cellsFrom(first));
      strips_.emplace_back(std::vector<Cell>{part.begin(), part.end()}, plan.rate());
    }
    for (std::size_t band = 0; band < wiring.bands; ++band)
      audioDelays_.emplace_back(wiring.channels, wiring.lookahead);
  }

  [[nodiscard]] std::size_t latency() const override { return latency_; }
  [[nodiscard]] std::size_t feedRows() const override { return wiring_.feedRows() + wiring_.quadratures.size(); }

  void process(const Parcel& parcel, Block feed) override {
    const Turn& turn = parcel.turn;
    const Block bands = bands_[turn];
    const ControlSignals control{levels_[turn], targets_[turn], gains_[turn]};
    if (hilbert_) addQuadratures(turn, feed);
    split(turn, feed.rows(0, wiring_.feedRows()), bands);
    if (!guides_.empty()) guides_[turn.worker].cover(positionOf(parcel), bands.frames());
    if (addsUpEarly_) {
      for (std::size_t s = 0; s < strips_.size(); ++s)
        strips_[s].turnstile.pass(turn, [&] { controlAndAddUp(s, parcel, bands, control.gain); });
      return;
    }
    for (std::size_t s = 0; s < strips_.size(); ++s) {
      const ControlSignals cells = control.cells(s * kVectorFrames, cellsFrom(s * kVectorFrames));
      strips_[s].turnstile.pass(turn, [&] {
        for (std::size_t at = 0; at < bands.frames(); at += kTileFrames) {
          const std::size_t frames = std::min(kTileFrames, bands.frames() - at);
          controlTile(s, parcel, bands, at,
                      {cells.level.framesIfAny(at, frames), cells.target.framesIfAny(at, frames),
                       cells.gain.framesIfAny(at, frames)});
        }
      });
    }
    if (wiring_.lookahead > 0) {
      lookingAhead_.pass(turn, [&] {
        for (std::size_t band = 0; band < wiring_.bands; ++band)
          audioDelays_[band].process(bands.rows(band * wiring_.feedRows(), wiring_.channels));
      });
    }
    if (wiring_.weighs)
      weighing_.pass(turn, [&] { weigh(parcel, bands, control.gain); });
    else
      addUp(0, bands, control.gain, parcel.audio);
  }

  void expose(const Turn& turn, BandSignals& signals) override {
    signals.rowsPerBand = wiring_.feedRows();
    signals.splits = bands_[turn];
    signals.levels = levels_[turn];
    signals.targets = targets_[turn];
    signals.gains = gains_[turn];
  }

  [[nodiscard]] Extent gainExtent(std::size_t cell) const override {
    return strips_[cell / kVectorFrames].strip.gainExtent(cell % kVectorFrames);
  }
  [[nodiscard]] Energies energies(std::size_t cell) const override { return tallies_[cell].total(); }

 private:
  struct GuardedStrip {
    GuardedStrip(const std::vector<Cell>& cells, Hertz rate) : strip{cells, rate} {}
    Turnstile turnstile;
    Strip strip;
  };

  [[nodiscard]] std::size_t cellsFrom(std::size_t first) const {
    return std::min(kVectorFrames, wiring_.cells.size() - first);
  }

  /// The Hilbert transform commutes with every filterbank, so it is taken once, before the split.
  void addQuadratures(const Turn& turn, Block feed) {
    const std::size_t count = wiring_.quadratures.size();
    const Block chosen = feed.rows(wiring_.feedRows(), count);
    for (std::size_t q = 0; q < count; ++q) copy(feed.rows(wiring_.quadratures[q], 1), chosen.rows(q, 1));
    hilbert_->process(turn, chosen, feed.rows(wiring_.plainRows(), count));
    feeding_.pass(turn, [&] { feedDelay_.process(feed.rows(0, wiring_.plainRows())); });
  }

  void split(const Turn& turn, ConstBlock feed, Block bands) {
    splitter_->split(turn, feed, bands);
    if (!wiring_.wideband) return;
    const Block unsplit = bands.rows(wiring_.bands * feed.rows(), feed.rows());
    copy(feed, unsplit);
    passingWideband_.pass(turn, [&] { widebandDelay_.process(unsplit); });
  }

  /// Of the first frame to which the parcel's gains apply.
  [[nodiscard]] FrameCount positionOf(const Parcel& parcel) const {
    return parcel.position(wiring_.origin) - static_cast<FrameCount>(latency_);
  }

  /// For as many frames as `out` has, from `at` on.
  void controlTile(std::size_t strip, const Parcel& parcel, ConstBlock bands, std::size_t at,
                   const ControlSignals& out) {
    const std::size_t frames = out.gain.frames();
    Guides guides;
    if (!guides_.empty()) {
      std::array<std::size_t, kVectorFrames> cells{};
      std::iota(cells.begin(), cells.end(), strip * kVectorFrames);
      guides = guides_[parcel.turn.worker].guide(std::span{cells}.first(out.gain.rows()),
                                                 positionOf(parcel) + static_cast<FrameCount>(at), 1, frames);
    }
    strips_[strip].strip.process(bands.frames(at, frames), out, parcel.shown.within(at, frames), guides);
  }

  /// Tile by tile, while the bands are in the cache. The gains never leave it.
  void controlAndAddUp(std::size_t strip, const Parcel& parcel, ConstBlock bands, Block room) {
    const std::size_t first = strip * kVectorFrames;
    for (std::size_t at = 0; at < bands.frames(); at += kTileFrames) {
      const std::size_t frames = std::min(kTileFrames, bands.frames() - at);
      const Block gains = room.rows(0, cellsFrom(first)).frames(0, frames);
      controlTile(strip, parcel, bands, at, {{}, {}, gains});
      addUp(first, bands.frames(at, frames), gains, parcel.audio.frames(at, frames));
    }
  }

  /// `gains` are those of the cells from `first` on.
  void addUp(std::size_t first, ConstBlock bands, ConstBlock gains, Block sum) const {
    const std::size_t groups = wiring_.groups.size();
    for (std::size_t cell = first; cell < first + gains.rows(); ++cell) {
      const std::size_t band = cell / groups;
      for (const std::size_t channel : wiring_.groups[cell % groups])
        (band == 0 ? multiplyRows : addProduct)(bands[band * wiring_.feedRows() + channel], gains[cell - first],
                                                sum[channel]);
    }
  }

  void weigh(const Parcel& parcel, ConstBlock bands, ConstBlock gains) {
    const Row power = power_[parcel.turn][0];
    const std::size_t groups = wiring_.groups.size();
    for (std::size_t cell = 0; cell < tallies_.size(); ++cell) {
      std::ranges::fill(power, 0.0F);
      for (const std::size_t channel : wiring_.groups[cell % groups]) {
        const ConstRow band = bands[cell / groups * wiring_.feedRows() + channel];
        addProduct(band, band, power);
      }
      tallies_[cell].add(power, gains[cell], parcel.live.first, parcel.live.count);
    }
  }

  Turnstile feeding_, passingWideband_, lookingAhead_, weighing_;
  const Wiring& wiring_;
  std::size_t hilbertLatency_;
  std::size_t latency_;
  /// Threads take a strip in turn, so this pays only where there are several, and the bands are too many for the cache.
  bool addsUpEarly_;
  Scratch bands_, levels_, targets_, gains_, power_;
  std::optional<Convolver> hilbert_;
  Delay feedDelay_;
  std::unique_ptr<Splitter> splitter_;
  Delay widebandDelay_;
  std::deque<GuardedStrip> strips_;
  std::vector<Delay> audioDelays_;
  std::vector<EnergyTally> tallies_;
  std::vector<FloorGuide> guides_;
};

}  // namespace

std::unique_ptr<BandPath> fullPath(const Plan& plan, const Wiring& wiring, const Audience& audience, const Pace& pace) {
  return std::make_unique<FullPath>(plan, audience.processor, wiring, audience.seesAll(), pace);
}

}  // namespace bandpress
