#include "meter/crest_bound.h"

#include <algorithm>

#include "bandpress/dsp/rows.h"

namespace bandpress {

namespace {

/// Covers the rounding errors of the differences and of the convolution.
constexpr double kSlack = 1.002;

double sumOfMagnitudes(const Taps& taps) {
  double sum = 0.0;
  for (const double tap : taps) sum += std::abs(tap);
  return sum;
}

/// Leaves only the taps at `centre` and the next, and returns the filter that makes up for the others when it is given
/// second differences. Its tap n stands for 1, -2, 1 around n.
Taps peel(Taps& taps, std::size_t centre) {
  Taps rest(taps.size());
  const auto move = [&](std::size_t outer, std::size_t middle, std::size_t inner) {
    rest[middle] = taps[outer];
    taps[middle] += 2.0 * taps[outer];
    taps[inner] -= taps[outer];
    taps[outer] = 0.0;
  };
  for (std::size_t n = 0; n < centre; ++n) move(n, n + 1, n + 2);
  for (std::size_t n = taps.size() - 1; n > centre + 1; --n) move(n, n - 1, n - 2);
  return rest;
}

}  // namespace

CrestBound::Weights CrestBound::weightsOf(Taps taps, std::size_t centre) {
  Weights weights;
  for (Weight& weight : weights) {
    weight.whole = sumOfMagnitudes(taps);
    Taps rest = peel(taps, centre);
    weight.centre = sumOfMagnitudes(taps);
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
      weights_[depth] = {std::max(weights_[depth].centre, ofPhase[depth].centre + ofRise[depth].centre),
                         std::max(weights_[depth].whole, ofPhase[depth].whole + ofRise[depth].whole)};
  }
}

bool CrestBound::staysBelow(float level, ConstRow window, Block work) const {
  double room = level / kSlack;
  for (std::size_t depth = 0;; ++depth) {
    // Each difference stands where its newest sample does, so the centres lie up to `depth` frames later.
    const ConstRow reach = window.last(window.size() - (kDepth - depth) * kVectorFrames);
    const std::size_t side = order_ / 2 - kVectorFrames;
    const float near = peakOf(reach.subspan(side, reach.size() - 2 * side));
    const double left = room - weights_[depth].centre * near;
    if (left <= 0.0) return false;
    const float far = std::max({near, peakOf(reach.first(side)), peakOf(reach.last(side))});
    if (weights_[depth].whole * far < room) return true;
    if (depth == kDepth) return false;
    room = left;
    const Row next = work[depth % kWorkRows].first(window.size() - kVectorFrames);
    const float* newest = &window[kVectorFrames];
    scaleRow({newest - 1, next.size()}, -2.0F, 0.0F, next);
    foldRows(std::array<const float*, 3>{newest - 2, next.data(), newest}, {Fold::Sum}, next);
    window = next;
  }
}

}  // namespace bandpress
