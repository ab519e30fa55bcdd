#include "engine/processor.h"

#include <algorithm>

namespace bandpress {

namespace {

/// No chain of boosts can carry a sample past this, so its square stays finite.
constexpr float kLargestSample = 1e12F;

std::size_t partsOf(std::size_t count, std::size_t size) { return (count + size - 1) / size; }

bool hasUnitGain(const Cell& cell) {
  return cell.dynamics.mode == Mode::Off && cell.dynamics.makeup == Decibels{} && !cell.muted;
}

}  // namespace

Processor::Processor(const Plan& plan, std::size_t index, Wiring wiring, std::vector<BandObserver*> observers,
                     const Pace& pace)
    : index_{index},
      wiring_{std::move(wiring)},
      observers_{std::move(observers)},
      hilbertLatency_{wiring_.quadratures.empty() ? 0 : plan.hilbert()->order() / 2},
      latency_{hilbertLatency_ + plan.filterbank(index).latency() + wiring_.lookahead},
      cellsPerStrip_{std::min(kVectorFrames, wiring_.cells.size())},
      feed_{wiring_.feedRows() + wiring_.quadratures.size(), pace},
      bands_{wiring_.bandRows(), pace},
      levels_{observers_.empty() ? 0 : wiring_.cells.size(), pace},
      targets_{observers_.empty() ? 0 : wiring_.cells.size(), pace},
      gains_{wiring_.cells.size(), pace},
      feedDelay_{wiring_.plainRows(), hilbertLatency_},
      splitter_{plan.filterbank(index).splitter(wiring_.feedRows(), pace)},
      widebandDelay_{wiring_.wideband ? wiring_.feedRows() : 0, plan.filterbank(index).latency()},
      tallies_(wiring_.weighs ? wiring_.cells.size() : 0),
      idle_{!wiring_.weighs && plan.filterbank(index).latency() > 0 && std::ranges::all_of(wiring_.cells, hasUnitGain)},
      spare_{idle_ || wiring_.weighs ? wiring_.channels : 0, pace},
      bypass_{idle_ ? wiring_.channels : 0, latency_} {
  for (Cell& cell : std::span{wiring_.cells}.first(tallies_.size())) {
    cell.dynamics.makeup = {};
    cell.mix = 1.0;
    cell.muted = false;
  }
  if (!wiring_.quadratures.empty()) hilbert_.emplace(*plan.hilbert(), wiring_.quadratures.size(), pace);
  const std::span cells{wiring_.cells};
  for (std::size_t s = 0; s < partsOf(cells.size(), cellsPerStrip_); ++s) {
    const auto part = cells.subspan(s * cellsPerStrip_, std::min(cellsPerStrip_, cells.size() - s * cellsPerStrip_));
    strips_.emplace_back(std::vector<Cell>{part.begin(), part.end()}, plan.rate());
  }
  for (std::size_t band = 0; band < wiring_.bands; ++band)
    audioDelays_.emplace_back(wiring_.channels, wiring_.lookahead);
}

void Processor::process(const Parcel& parcel) {
  const Turn& turn = parcel.turn;
  const Block bands = bands_[turn];
  const ControlSignals control{levels_[turn], targets_[turn], gains_[turn]};
  if (idle_) {
    copy(parcel.audio, spare_[turn]);
    bypassing_.pass(turn, [&] { bypass_.process(spare_[turn]); });
  }
  split(turn, feed(parcel), bands);
  for (std::size_t s = 0; s < strips_.size(); ++s) {
    const std::size_t first = s * cellsPerStrip_;
    const ControlSignals cells = control.cells(first, std::min(cellsPerStrip_, wiring_.cells.size() - first));
    strips_[s].turnstile.pass(turn, [&] { strips_[s].strip.process(bands, cells, parcel.shown); });
  }
  if (wiring_.lookahead > 0) {
    lookingAhead_.pass(turn, [&] {
      for (std::size_t band = 0; band < wiring_.bands; ++band)
        audioDelays_[band].process(bands.rows(band * wiring_.feedRows(), wiring_.channels));
    });
  }
  if (wiring_.weighs)
    weighing_.pass(turn, [&] { weigh(parcel, bands, control.gain); });
  else if (idle_)
    copy(spare_[turn], parcel.audio);
  else
    addUp(bands, control.gain, parcel.audio);
  if (!observers_.empty()) showing_.pass(turn, [&] { show(parcel, bands, control); });
}

ConstBlock Processor::feed(const Parcel& parcel) {
  const std::size_t channels = wiring_.channels;
  if (wiring_.midSide) sumAndDifference(parcel.audio[0], parcel.audio[1], 0.5F);
  if (wiring_.feedRows() == channels) return parcel.audio;

  const Block feed = feed_[parcel.turn];
  copy(parcel.audio, feed);
  copy(parcel.key.rows(0, wiring_.keyChannels), feed.rows(channels, wiring_.keyChannels));
  if (wiring_.midSide && wiring_.keyChannels == 2) sumAndDifference(feed[2], feed[3], 0.5F);
  // The Hilbert transform commutes with every filterbank, so it is taken once, before the split.
  if (hilbert_) {
    const std::size_t count = wiring_.quadratures.size();
    const Block chosen = feed.rows(wiring_.feedRows(), count);
    for (std::size_t q = 0; q < count; ++q) copy(feed.rows(wiring_.quadratures[q], 1), chosen.rows(q, 1));
    hilbert_->process(parcel.turn, chosen, feed.rows(wiring_.plainRows(), count));
    feeding_.pass(parcel.turn, [&] { feedDelay_.process(feed.rows(0, wiring_.plainRows())); });
  }
  return feed.rows(0, wiring_.feedRows());
}

void Processor::split(const Turn& turn, ConstBlock feed, Block bands) {
  splitter_->split(turn, feed, bands);
  if (!wiring_.wideband) return;
  const Block unsplit = bands.rows(wiring_.bands * feed.rows(), feed.rows());
  copy(feed, unsplit);
  passingWideband_.pass(turn, [&] { widebandDelay_.process(unsplit); });
}

void Processor::addUp(ConstBlock bands, ConstBlock gains, Block sum) const {
  const std::size_t groups = wiring_.groups.size();
  for (std::size_t cell = 0; cell < wiring_.cells.size(); ++cell) {
    const std::size_t band = cell / groups;
    for (const std::size_t channel : wiring_.groups[cell % groups])
      (band == 0 ? multiplyRows : addProduct)(bands[band * wiring_.feedRows() + channel], gains[cell], sum[channel]);
  }
  for (std::size_t channel = 0; channel < sum.rows(); ++channel) clampRow(sum[channel], kLargestSample);
  if (wiring_.midSide) sumAndDifference(sum[0], sum[1], 1.0F);
}

void Processor::weigh(const Parcel& parcel, ConstBlock bands, ConstBlock gains) {
  const Row power = spare_[parcel.turn][0];
  const std::size_t groups = wiring_.groups.size();
  for (std::size_t cell = 0; cell < tallies_.size(); ++cell) {
    std::ranges::fill(power, 0.0F);
    for (const std::size_t channel : wiring_.groups[cell % groups]) {
      const ConstRow band = bands[cell / groups * wiring_.feedRows() + channel];
      addProduct(band, band, power);
    }
    std::ranges::fill(power.first(parcel.live.first), 0.0F);
    std::ranges::fill(power.subspan(parcel.live.first + parcel.live.count), 0.0F);
    tallies_[cell].add(power, gains[cell]);
  }
}

void Processor::show(const Parcel& parcel, ConstBlock bands, const ControlSignals& control) {
  if (parcel.shown.count == 0) return;
  const auto live = [&](ConstBlock block) { return block.frames(parcel.shown.first, parcel.shown.count); };
  for (BandObserver* observer : observers_)
    observer->observe({index_, wiring_.channels, wiring_.groups.size(), wiring_.feedRows(), live(bands),
                       live(control.level), live(control.target), live(control.gain), live(parcel.audio)});
}

Extent Processor::gainExtent(std::size_t band) const {
  Extent extent;
  for (std::size_t cell = band * wiring_.groups.size(); cell < (band + 1) * wiring_.groups.size(); ++cell)
    extent.include(strips_[cell / cellsPerStrip_].strip.gainExtent(cell % cellsPerStrip_));
  return extent;
}

}  // namespace bandpress
