#include "bandpress/dynamics/detector.h"

#include <algorithm>

#include "dynamics/timing.h"

namespace bandpress {

Detector::Detector(const std::vector<Cell>& cells, Hertz rate) : Detector{cells, rate, kTileFrames} {}

Detector::Detector(const std::vector<Cell>& cells, Hertz rate, std::size_t tileFrames) {
  for (const Cell& cell : cells) addCell(cell, rate);
  scratch_ = {scratchRows_, tileFrames};
  // Ears that share rows follow each other, while those are in the nearest cache.
  for (auto last = squarers_.begin(); last != squarers_.end(); ++last) {
    const auto shares = [&](const auto& other) {
      return std::ranges::count(other.ear.rows, last->ear.rows.back()) > 0;
    };
    const auto next = std::find_if(last + 1, squarers_.end(), shares);
    if (next != squarers_.end()) std::rotate(last + 1, next, next + 1);
  }
  for (const auto* stage : {&sums_, &rectifiers_, &roots_, &links_, &rivalLinks_})
    for (const Folder& folder : *stage) pointers_.resize(std::max(pointers_.size(), folder.from.rows.size()));
}

/// Returns the row of the scratch space that gets the result.
std::size_t Detector::fold(std::vector<Folder>& stage, Signal from, Fold how) {
  stage.push_back({std::move(from), {how}, scratchRows_});
  return scratchRows_++;
}

/// The key as the detector hears it, and its quadrature where there is one.
Detector::Signal Detector::listen(const DetectorSettings& settings, const Ear& ear, Hertz rate) {
  const std::vector<Section> filters = keyFiltersOf(settings, rate);
  Signal heard{ear.rows.size() > 1 || !filters.empty(), {}};
  for (const auto* rows : {&ear.rows, &ear.quadratureRows}) {
    if (rows->empty()) continue;
    const std::size_t row = heard.inScratch ? fold(sums_, {false, *rows}, Fold::Sum) : rows->front();
    keyFilters_.add({row, row}, filters);
    heard.rows.push_back(row);
  }
  return heard;
}

Detector::Signal Detector::rectified(const DetectorSettings& settings, const Ear& ear, bool power, Hertz rate) {
  if (!power || ear.rows.size() == 1 || settings.highpass || settings.lowpass)
    return {true,
            {fold(rectifiers_, listen(settings, ear, rate), power ? Fold::SumOfSquares : Fold::LargestMagnitude)}};
  squarers_.push_back({ear, scratchRows_});
  pointers_.resize(std::max(pointers_.size(), ear.rows.size() + ear.quadratureRows.size()));
  return {true, {scratchRows_++}};
}

/// Adds the steps from each ear to its level, and returns the step that links them, with no place for its result yet.
Detector::Folder Detector::linkedLevel(const Cell& cell, const std::vector<Ear>& ears, const DetectorSettings& settings,
                                       Hertz rate) {
  // With feedback the window belongs inside the loop, which is the gain computer's.
  const bool windowed = settings.averages() && cell.dynamics.topology == Topology::Feedforward;
  const bool power = settings.type == DetectorType::Hilbert || (windowed && settings.type == DetectorType::Rms);
  Signal levels;
  for (const Ear& ear : ears) {
    const bool rectifies = power || windowed || cell.linksByAverage;
    const Signal heard = rectifies ? rectified(settings, ear, power, rate) : listen(settings, ear, rate);
    const std::size_t row = heard.rows.front();
    if (windowed && settings.window == Window::Rectangular)
      means_.emplace_back(row, SlidingWindow{SlidingWindow::Kind::Mean, meanFrames(settings.length, rate)});
    else if (windowed)
      windows_.add({row, row}, std::vector{windowOf(cell.dynamics, rate)});
    if (power && cell.linksByAverage) roots_.push_back({heard, {Fold::LargestPositive, 1.0F, true}, row});
    levels.inScratch = heard.inScratch;
    levels.rows.push_back(row);
  }

  // A Butterworth window can swing below zero, which counts as silence.
  Folding link{windowed ? Fold::LargestPositive : Fold::LargestMagnitude, 1.0F, power};
  const float share = 1.0F / static_cast<float>(ears.size());
  if (cell.linksByAverage) {
    link = {Fold::SumOfPositives, share};
  } else if (cell.linksByRms) {
    const Fold squares = windowed ? Fold::SumOfSquaredPositives : Fold::SumOfSquares;
    link = {power ? Fold::SumOfPositives : squares, share, true};
  }
  return {levels, link, 0};
}

/// With x - T replaced by the smaller of itself and x - rivals - P, the level falls by as much as the rivals pass T -
/// P.
void Detector::addContest(const Cell& cell, Hertz rate) {
  const Dynamics& dynamics = cell.dynamics;
  if (!dynamics.prominence || cell.rivals.empty()) return;
  DetectorSettings unfiltered = dynamics.detector;
  unfiltered.highpass = unfiltered.lowpass = std::nullopt;
  rivalLinks_.push_back(linkedLevel(cell, cell.rivals, unfiltered, rate));
  rivalLinks_.back().to = scratchRows_++;
  const double bar = toLinear(dynamics.threshold + cell.reference - *dynamics.prominence);
  contests_.push_back({links_.size(), rivalLinks_.back().to, static_cast<float>(bar)});
  if (unfiltered.type == DetectorType::Peak)
    contests_.back().hold.emplace(SlidingWindow::Kind::Maximum, framesIn(kCycleBridge, rate) + 1);
}

void Detector::addCell(const Cell& cell, Hertz rate) {
  const std::size_t index = links_.size();
  addContest(cell, rate);
  links_.push_back(linkedLevel(cell, cell.ears, cell.dynamics.detector, rate));
  links_.back().to = index;
  delays_.emplace_back(1, cell.delay);
  if (const std::size_t hold = holdFrames(cell.dynamics, rate); hold > 0)
    holds_.emplace_back(index, SlidingWindow{SlidingWindow::Kind::Maximum, hold + 1});
}

void Detector::run(const std::vector<Folder>& stage, ConstBlock bands, ConstBlock scratch, Block out) {
  for (const Folder& folder : stage) {
    const ConstBlock from = folder.from.inScratch ? scratch : bands;
    std::ranges::transform(folder.from.rows, pointers_.begin(), [&](std::size_t row) { return from[row].data(); });
    foldRows({pointers_.data(), folder.from.rows.size()}, folder.how, out[folder.to]);
  }
}

void Detector::square(ConstBlock bands, Block scratch) {
  const auto address = [&](std::size_t row) { return bands[row].data(); };
  for (const auto& [ear, to] : squarers_) {
    const auto middle = std::ranges::transform(ear.rows, pointers_.begin(), address).out;
    const auto end = std::ranges::transform(ear.quadratureRows, middle, address).out;
    powerOfSums({pointers_.begin(), middle}, {middle, end}, scratch[to]);
  }
}

void Detector::measure(ConstBlock bands, Block level) {
  measure(bands, level, scratch_.block().frames(0, bands.frames()));
}

void Detector::measure(ConstBlock bands, Block level, Block scratch) {
  run(sums_, bands, scratch, scratch);
  keyFilters_.process(scratch, scratch);
  run(rectifiers_, bands, scratch, scratch);
  square(bands, scratch);
  windows_.process(scratch, scratch);
  for (auto& [row, mean] : means_) mean.process(scratch[row]);
  run(roots_, bands, scratch, scratch);
  run(links_, bands, scratch, level);
  run(rivalLinks_, bands, scratch, scratch);
  for (Contest& contest : contests_) {
    if (contest.hold) contest.hold->process(scratch[contest.row]);
    lowerByExcess(level[contest.cell], scratch[contest.row], contest.bar);
  }
  for (std::size_t cell = 0; cell < delays_.size(); ++cell) delays_[cell].process(level.rows(cell, 1));
  for (auto& [cell, hold] : holds_) hold.process(level[cell]);
}

}  // namespace bandpress
