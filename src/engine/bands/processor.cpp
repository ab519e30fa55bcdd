#include "engine/bands/processor.h"

#include <algorithm>

namespace bandpress {

namespace {

/// No chain of boosts can carry a sample past this, so its square stays finite.
constexpr float kLargestSample = 1e12F;

bool hasUnitGain(const Cell& cell) {
  return cell.dynamics.mode == Mode::Off && cell.dynamics.makeup == Decibels{} && !cell.muted;
}

/// What is weighed is the gain before make-up and mix.
Wiring readied(Wiring wiring) {
  if (!wiring.weighs) return wiring;
  for (Cell& cell : wiring.cells) {
    cell.dynamics.makeup = {};
    cell.mix = 1.0;
    cell.muted = false;
  }
  return wiring;
}

}  // namespace

Audience::Audience(const Plan& plan, std::size_t index, std::vector<BandObserver*> watching)
    : processor{index},
      observers{std::move(watching)},
      seesOutlines{!observers.empty() && plan.reducedBank(index) != nullptr &&
                   std::ranges::all_of(observers, [&](const BandObserver* one) {
                     return one->longestStep() >= std::ranges::max(plan.reducedBank(index)->steps());
                   })} {}

Processor::Processor(const Plan& plan, std::size_t index, Wiring wiring, std::vector<BandObserver*> observers,
                     const Pace& pace)
    : wiring_{readied(std::move(wiring))},
      audience_{plan, index, std::move(observers)},
      path_{(plan.reducedBank(index) != nullptr ? reducedPath : fullPath)(plan, wiring_, audience_, pace)},
      idle_{!wiring_.weighs && plan.filterbank(index).latency() > 0 && std::ranges::all_of(wiring_.cells, hasUnitGain)},
      feed_{path_->feedRows() > wiring_.channels ? path_->feedRows() : 0, pace},
      spare_{idle_ && !audience_.observers.empty() ? wiring_.channels : 0, pace},
      bypass_{idle_ ? wiring_.channels : 0, path_->latency()} {
  if (wiring_.floors == nullptr || !audience_.seesAll()) return;
  shownGuide_.emplace(*wiring_.floors, pace.blockFrames, pace.blockFrames);
  shownFloors_ = {2 * wiring_.cells.size(), pace.blockFrames + kVectorFrames};
}

void Processor::process(const Parcel& parcel) {
  if (idle_) {
    passOn(parcel);
  } else {
    path_->process(parcel, feed(parcel.turn, parcel.audio, parcel.key));
    for (std::size_t channel = 0; channel < wiring_.channels; ++channel)
      clampRow(parcel.audio[channel], kLargestSample);
    if (wiring_.midSide) sumAndDifference(parcel.audio[0], parcel.audio[1], 1.0F);
  }
  if (audience_.seesAll()) showing_.pass(parcel.turn, [&] { show(parcel); });
}

/// The bands are made only for those who watch.
void Processor::passOn(const Parcel& parcel) {
  if (!audience_.observers.empty()) {
    Parcel spare = parcel;
    spare.audio = spare_[parcel.turn];
    copy(parcel.audio, spare.audio);
    path_->process(spare, feed(spare.turn, spare.audio, spare.key));
  }
  bypassing_.pass(parcel.turn, [&] {
    bypass_.process(parcel.audio);
    idleFrames_ += parcel.shown.count;
  });
}

Block Processor::feed(const Turn& turn, Block audio, ConstBlock key) {
  if (wiring_.midSide) sumAndDifference(audio[0], audio[1], 0.5F);
  const Block feed = feed_[turn];
  if (feed.rows() == 0) return audio;
  copy(audio, feed);
  copy(key.rows(0, wiring_.keyChannels), feed.rows(wiring_.channels, wiring_.keyChannels));
  if (wiring_.midSide && wiring_.keyChannels == 2) sumAndDifference(feed[2], feed[3], 0.5F);
  return feed;
}

void Processor::show(const Parcel& parcel) {
  if (parcel.shown.count == 0) return;
  BandSignals signals{audience_.processor, wiring_.channels, wiring_.groups.size(), 0, {}, {}, {}, {}, parcel.audio};
  path_->expose(parcel.turn, signals);
  for (ConstBlock* block :
       {&signals.splits, &signals.levels, &signals.targets, &signals.gains, &signals.sum, &signals.outs})
    if (block->rows() > 0) *block = block->frames(parcel.shown.first, parcel.shown.count);
  addFloors(parcel, signals);
  for (BandObserver* observer : audience_.observers) observer->observe(signals);
}

void Processor::addFloors(const Parcel& parcel, BandSignals& signals) {
  if (!shownGuide_) return;
  const std::size_t cells = wiring_.cells.size();
  const Block rows = shownFloors_.block().frames(0, parcel.shown.count);
  const FrameCount first = parcel.position(wiring_.origin) + static_cast<FrameCount>(parcel.shown.first) -
                           static_cast<FrameCount>(latency());
  shownGuide_->cover(first, rows.frames());
  for (std::size_t cell = 0; cell < cells; ++cell)
    shownGuide_->steady(cell, first, 1, signals.levels[cell], rows[cell], rows[cells + cell]);
  signals.floors = rows.rows(0, cells);
  signals.steadiedLevels = rows.rows(cells, cells);
}

Extent Processor::gainExtent(std::size_t band) const {
  if (idleFrames_ > 0) return {1.0F, 1.0F, static_cast<double>(idleFrames_), idleFrames_};
  Extent extent;
  for (std::size_t cell = band * wiring_.groups.size(); cell < (band + 1) * wiring_.groups.size(); ++cell)
    extent.include(path_->gainExtent(cell));
  return extent;
}

}  // namespace bandpress
