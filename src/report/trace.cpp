#include "bandpress/report/trace.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "core/percentile.h"

namespace bandpress {

namespace {

// The bits of a positive float rise with its value, so its exponent and the top of its mantissa name a bin.
constexpr unsigned kDroppedBits = 16;
constexpr std::uint32_t keyOf(float level) { return std::bit_cast<std::uint32_t>(level) >> kDroppedBits; }
constexpr float kQuietest = 1e-10F;
constexpr float kLoudest = 1e6F;

std::size_t binOf(float level) { return keyOf(std::min(kLoudest, std::max(kQuietest, level))) - keyOf(kQuietest); }

double lowEdgeOf(std::size_t bin) {
  return std::bit_cast<float>((static_cast<std::uint32_t>(bin) + keyOf(kQuietest)) << kDroppedBits);
}

}  // namespace

Trace::Trace(FrameCount expectedFrames, std::size_t mostColumns)
    : mostColumns_{mostColumns},
      framesPerColumn_{static_cast<std::size_t>(std::max<FrameCount>(expectedFrames - 1, 0)) / mostColumns + 1} {}

void Trace::add(ConstBlock block) {
  for (std::size_t row = 0; row < block.rows(); ++row) add(block[row], frames_, 1);
  frames_ += block.frames();
}

void Trace::add(ConstRow samples, std::size_t first, std::size_t step) {
  while (!samples.empty()) {
    while (first >= mostColumns_ * framesPerColumn_) joinPairs();
    const std::size_t column = first / framesPerColumn_;
    const std::size_t count = std::min(samples.size(), roundUp((column + 1) * framesPerColumn_ - first, step) / step);
    if (column >= columns_.size()) columns_.resize(column + 1);
    columns_[column].include(extentOf(samples.first(count)));
    samples = samples.subspan(count);
    first += count * step;
  }
}

void Trace::joinPairs() {
  std::vector<Extent> joined((columns_.size() + 1) / 2);
  for (std::size_t c = 0; c < columns_.size(); ++c) joined[c / 2].include(columns_[c]);
  columns_ = std::move(joined);
  framesPerColumn_ *= 2;
}

LevelHistogram::LevelHistogram() : counts_(binOf(kLoudest) + 1) {}

void LevelHistogram::add(ConstBlock levels) {
  for (std::size_t row = 0; row < levels.rows(); ++row) add(levels[row], 0, 1);
}

void LevelHistogram::add(ConstRow levels, std::size_t first, std::size_t stride) {
  if (first >= levels.size()) return;
  for (std::size_t at = first; at < levels.size(); at += stride) ++counts_[binOf(levels[at])];
  total_ += (levels.size() - 1 - first) / stride + 1;
}

Decibels LevelHistogram::percentile(double share) const {
  const auto bin =
      static_cast<std::size_t>(binReaching(counts_, share * static_cast<double>(total_)) - counts_.begin());
  return bin == 0 ? kSilence : toDecibels((lowEdgeOf(bin) + lowEdgeOf(bin + 1)) / 2.0);
}

double LevelHistogram::shareAbove(Decibels level) const { return shareBetween(level, Decibels{HUGE_VAL}); }

double LevelHistogram::shareBetween(Decibels low, Decibels high) const {
  const std::size_t first = binOf(static_cast<float>(toLinear(low))) + 1;
  const std::size_t end = std::max(first, binOf(static_cast<float>(toLinear(high))) + 1);
  const auto between = std::span{counts_}.subspan(first, end - first);
  const std::uint64_t count = std::accumulate(between.begin(), between.end(), std::uint64_t{});
  return static_cast<double>(count) / static_cast<double>(std::max<std::uint64_t>(total_, 1));
}

}  // namespace bandpress
