#include "meter/crest_screen.h"

#include <algorithm>

#include "bandpress/dsp/rows.h"

#include "dsp/rows/metering.h"

namespace bandpress {

namespace {

/// The filters lose so many of their faint outer taps on each side, and for that give as many more frames.
constexpr std::size_t kMargin = kVectorFrames;
/// A curve passes its samples by at most an eighth of its largest second derivative. At twice the rate, that is at most
/// pi^2 / 8 times its largest second difference, of which the samples show at least 1 / sqrt(2) (Bernstein's bounds).
constexpr double kBulge = 0.22;
/// Covers the lost taps, and the error of the parabolas by which crests are found.
constexpr double kScreenSlack = 1.005;
/// Samples that come nearer to the level leave no room for a bulge.
constexpr double kWorthTrying = 0.95;

std::vector<Taps> trimmed(const std::vector<Taps>& filters) {
  std::vector<Taps> shorter;
  shorter.reserve(filters.size());
  for (const Taps& taps : filters) shorter.emplace_back(taps.begin() + kMargin, taps.end() - kMargin);
  return shorter;
}

float largestSecondDifference(const float* before, const float* here, const float* after, Row work) {
  takeSecondDifferences(before, here, after, work);
  return peakOf(work);
}

}  // namespace

CrestScreen::CrestScreen(const std::vector<Taps>& filters, std::size_t hop, std::size_t workers)
    : filters_{trimmed(filters), hop + 2 * kMargin}, rows_{filters.size() + 1, {filters_.hop(), workers}} {
  for (std::size_t worker = 0; worker < workers; ++worker) workspaces_.push_back(filters_.workspace());
}

bool CrestScreen::staysBelow(const Turn& turn, float level, ConstRow window) {
  if (!(peakOf(window.subspan(filters_.order() / 2, filters_.hop())) < kWorthTrying * level)) return false;
  const Block rows = rows_[turn];
  filters_.apply(window, workspaces_[turn.worker], rows.rows(0, filters_.count()));
  const Row work = rows[filters_.count()].first(rows.frames() - kMargin);
  for (std::size_t first = 0; first < filters_.count(); first += 2) {
    const float* whole = &rows[first][kMargin / 2];
    const float* half = &rows[first + 1][kMargin / 2];
    const float bend = std::max(largestSecondDifference(half - 1, whole, half, work),
                                largestSecondDifference(whole, half, whole + 1, work));
    const float peak = std::max(peakOf(rows[first]), peakOf(rows[first + 1]));
    if (!((peak + kBulge * bend) * kScreenSlack < level)) return false;
  }
  return true;
}

}  // namespace bandpress
