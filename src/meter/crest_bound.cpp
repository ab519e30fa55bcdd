#include "meter/crest_bound.h"

#include <algorithm>

#include "bandpress/dsp/rows.h"

#include "dsp/rows/metering.h"

namespace bandpress {

namespace {

/// Covers the rounding errors of the differences and of the convolution.
constexpr double kSlack = 1.002;

double sumOfMagnitudes(const Taps& taps) {
  double sum = 0.0;
  for (const double tap : taps) sum += std::abs(tap);
  return sum;
}

/// Takes from `taps` a filter that works on second differences, and returns it: its tap n stands for 1, -2, 1 around
/// n. Little is left but the taps at `centre` and the next. `margin` taps at each end are 0 in the result.
Taps peel(Taps& taps, std::size_t centre, std::size_t margin) {
  constexpr std::size_t kInner = 6;  // further out, moving taps to the centre would magnify the passband's ripple
  Taps rest(taps.size());
  const auto move = [&](std::size_t n, double amount) {
    rest[n] += amount;
    taps[n - 1] -= amount;
    taps[n] += 2.0 * amount;
    taps[n + 1] -= amount;
  };
  // The long tails alternate in sign, so they are nearly their own second difference over -4.
  const Taps original = taps;
  for (std::size_t n = margin; n + margin < taps.size(); ++n) move(n, original[n] / -4.0);
  for (std::size_t out = kInner; out > 0; --out) {
    move(centre - out + 1, taps[centre - out]);
    move(centre + out, taps[centre + out + 1]);
  }
  return rest;
}

}  // namespace

CrestBound::Weights CrestBound::weightsOf(Taps taps, std::size_t centre) {
  Weights weights;
  for (std::size_t depth = 0; depth <= kDepth; ++depth) {
    const double whole = sumOfMagnitudes(taps);
    Taps rest = peel(taps, centre, depth + 1);
    const double atCentre = std::abs(taps[centre]) + std::abs(taps[centre + 1]);
    weights[depth] = {whole, atCentre, sumOfMagnitudes(taps) - atCentre};
    taps = std::move(rest);
  }
  return weights;
}

// A parabola's crest exceeds its middle phase by at most an eighth of the phases' second difference.
CrestBound::CrestBound(const std::vector<Taps>& filters, std::size_t rows) : order_{filters.front().size() - 1} {
  const std::size_t middle = order_ / 2;
  for (std::size_t f = 0; f < filters.size(); ++f) {
    if (f % rows == 0 || f % rows == rows - 1) continue;
    const Taps& phase = filters[f];
    Taps rise(phase.size());
    for (std::size_t n = 0; n < rise.size(); ++n)
      rise[n] = (filters[f - 1][n] - 2.0 * phase[n] + filters[f + 1][n]) / 8.0;
    const std::size_t centre = phase[middle - 1] > phase[middle + 1] ? middle - 1 : middle;
    const Weights ofPhase = weightsOf(phase, centre);
    const Weights ofRise = weightsOf(rise, centre);
    for (std::size_t depth = 0; depth <= kDepth; ++depth)
      for (const auto part : {&Weight::whole, &Weight::centre, &Weight::outer})
        weights_[depth].*part = std::max(weights_[depth].*part, ofPhase[depth].*part + ofRise[depth].*part);
  }
}

bool CrestBound::staysBelow(float level, ConstRow window, Block work) const {
  double room = level / kSlack;
  for (std::size_t depth = 0;; ++depth) {
    // Each difference stands where its newest sample does, so the centres lie up to `depth` frames later.
    const ConstRow reach = window.last(window.size() - (kDepth - depth) * kVectorFrames);
    const std::size_t side = order_ / 2 - kVectorFrames;
    const float near = peakOf(reach.subspan(side, reach.size() - 2 * side));
    const float far = std::max({near, peakOf(reach.first(side)), peakOf(reach.last(side))});
    const Weight& weight = weights_[depth];
    if (weight.whole * far < room) return true;
    room -= weight.centre * near + weight.outer * far;
    if (room <= 0.0 || depth == kDepth) return false;
    const Row next = work[depth % kWorkRows].first(window.size() - kVectorFrames);
    const float* newest = &window[kVectorFrames];
    takeSecondDifferences(newest - 2, newest - 1, newest, next);
    window = next;
  }
}

}  // namespace bandpress
