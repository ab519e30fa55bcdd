#include "meter/dither.h"

#include <algorithm>
#include <vector>

#include "bandpress/dsp/rows.h"

namespace bandpress {

namespace {

constexpr std::size_t kPieceFrames = 4096;
constexpr double kCoarsestStep = 1.0 / 128.0;
// How far dither swings to either side, in steps. Shaping makes it far larger, but only at high frequencies.
constexpr double kPlainSwing = 4.0;
constexpr double kShapedSwing = 128.0;
constexpr double kShapedLowSwing = 2.0;

double swingOf(ConstRow row) {
  const Extent extent = extentOf(row);
  return (static_cast<double>(extent.most) - extent.least) / 2.0;
}

/// The smallest move between samples, if that is a step of some encoding; else 0.
double stepShownBy(ConstRow row) {
  constexpr double kScaleError = 0.01;  // some programs divide by 127 or 32767
  double least = HUGE_VAL;
  for (std::size_t n = 1; n < row.size(); ++n)
    if (row[n] != row[n - 1]) least = std::min<double>(least, std::abs(row[n] - row[n - 1]));
  const double step = std::exp2(std::round(std::log2(least)));
  return step <= kCoarsestStep && std::abs(least / step - 1.0) < kScaleError ? least : 0.0;
}

/// The swing below about a tenth of the rate.
double lowSwingOf(ConstRow row) {
  constexpr int kMeans = 8;
  std::vector<float> low{row.begin(), row.end()};
  for (int mean = 0; mean < kMeans && low.size() > 1; ++mean) {
    for (std::size_t n = 0; n + 1 < low.size(); ++n) low[n] = (low[n] + low[n + 1]) / 2.0F;
    low.pop_back();
  }
  return swingOf(low);
}

/// A tone's crests are 1.4 times its RMS. Too few samples cannot tell.
bool isTone(ConstRow row) {
  constexpr double kLeastCrestOfNoise = 2.0;
  if (row.size() < kPieceFrames) return false;
  const double mean = extentOf(row).mean();
  double energy = 0.0;
  for (const float sample : row) energy += (sample - mean) * (sample - mean);
  return swingOf(row) < kLeastCrestOfNoise * std::sqrt(energy / static_cast<double>(row.size()));
}

bool isDither(ConstRow row, double fileStep) {
  const double swing = swingOf(row);
  if (swing == 0.0) return true;
  const double step = std::max(fileStep, stepShownBy(row));
  return swing <= kPlainSwing * step ||
         (swing <= kShapedSwing * step && lowSwingOf(row) <= kShapedLowSwing * step && !isTone(row));
}

}  // namespace

bool holdsOnlyDither(const Recording& recording, double step) {
  const std::unique_ptr<Source> source = recording.open();
  Buffer piece{recording.format.channels, kPieceFrames};
  while (const std::size_t count = source->read(piece.block()))
    for (std::size_t c = 0; c < recording.format.channels; ++c)
      if (!isDither(piece[c].first(count), step)) return false;
  return true;
}

}  // namespace bandpress
