#include "bandpress/dynamics/detector.h"

#include <algorithm>

#include "dynamics/timing.h"

namespace bandpress {

Detector::Detector(const std::vector<Cell>& cells, Hertz rate) {
  for (const Cell& cell : cells) addCell(cell, rate);
  scratch_ = {scratchRows_, kTileFrames};
  for (const auto* stage : {&sums_, &rectifiers_, &roots_, &links_})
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
  Signal heard{settings.neighbours > 0 || !filters.empty(), {}};
  for (const auto* rows : {&ear.rows, &ear.quadratureRows}) {
    if (rows->empty()) continue;
    const std::size_t row = heard.inScratch ? fold(sums_, {false, *rows}, Fold::Sum) : rows->front();
    keyFilters_.add({row, row}, filters);
    heard.rows.push_back(row);
  }
  return heard;
}

void Detector::addCell(const Cell& cell, Hertz rate) {
  const DetectorSettings& settings = cell.dynamics.detector;
  // With feedback the window belongs inside the loop, which is the gain computer's.
  const bool windowed = settings.averages() && cell.dynamics.topology == Topology::Feedforward;
  const bool power = settings.type == DetectorType::Hilbert || (windowed && settings.type == DetectorType::Rms);
  Signal levels;
  for (const Ear& ear : cell.ears) {
    Signal heard = listen(settings, ear, rate);
    if (power || windowed || cell.linksByAverage)
      heard = {true, {fold(rectifiers_, heard, power ? Fold::SumOfSquares : Fold::LargestMagnitude)}};
    const std::size_t row = heard.rows.front();
    if (windowed && settings.window == Window::Rectangular)
      means_.emplace_back(
          row, SlidingWindow{SlidingWindow::Kind::Mean, std::max<std::size_t>(1, framesIn(settings.length, rate))});
    else if (windowed)
      windows_.add({row, row}, std::vector{windowOf(cell.dynamics, rate)});
    if (power && cell.linksByAverage) roots_.push_back({heard, {Fold::LargestPositive, 1.0F, true}, row});
    levels.inScratch = heard.inScratch;
    levels.rows.push_back(row);
  }

  const std::size_t index = links_.size();
  // A Butterworth window can swing below zero, which counts as silence.
  Folding link{windowed ? Fold::LargestPositive : Fold::LargestMagnitude, 1.0F, power};
  const float share = 1.0F / static_cast<float>(cell.ears.size());
  if (cell.linksByAverage) {
    link = {Fold::SumOfPositives, share};
  } else if (cell.linksByRms) {
    const Fold squares = windowed ? Fold::SumOfSquaredPositives : Fold::SumOfSquares;
    link = {power ? Fold::SumOfPositives : squares, share, true};
  }
  links_.push_back({levels, link, index});
  delays_.emplace_back(1, cell.delay);
  if (const std::size_t hold = holdFrames(cell.dynamics, rate); hold > 0)
    holds_.emplace_back(index, SlidingWindow{SlidingWindow::Kind::Maximum, hold + 1});
}

void Detector::run(const std::vector<Folder>& stage, ConstBlock bands, Block out) {
  for (const Folder& folder : stage) {
    const ConstBlock from = folder.from.inScratch ? ConstBlock{scratch_.block()} : bands;
    std::ranges::transform(folder.from.rows, pointers_.begin(), [&](std::size_t row) { return from[row].data(); });
    foldRows({pointers_.data(), folder.from.rows.size()}, folder.how, out[folder.to]);
  }
}

void Detector::measure(ConstBlock bands, Block level) {
  const Block scratch = scratch_.block().frames(0, bands.frames());
  run(sums_, bands, scratch);
  keyFilters_.process(scratch, scratch);
  run(rectifiers_, bands, scratch);
  windows_.process(scratch, scratch);
  for (auto& [row, mean] : means_) mean.process(scratch[row]);
  run(roots_, bands, scratch);
  run(links_, bands, level);
  for (std::size_t cell = 0; cell < delays_.size(); ++cell) delays_[cell].process(level.rows(cell, 1));
  for (auto& [cell, hold] : holds_) hold.process(level[cell]);
}

}  // namespace bandpress
