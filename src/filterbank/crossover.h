#pragma once

#include <vector>

#include "bandpress/dsp/fir.h"
#include "bandpress/dsp/section.h"

namespace bandpress {

/// One side of one split in a Linkwitz-Riley tree. A range of bands travels in the rows of its lowest band.
struct Branch {
  std::size_t from;  ///< the lowest band of the range before the split
  std::size_t to;    ///< the lowest band of this side
  std::vector<Section> cascade;
};

/// For each depth of the tree its branches, the high side of a split before its low side.
std::vector<std::vector<Branch>> crossoverTree(const std::vector<Hertz>& edges, int order, Hertz rate);

/// The gain of each band at one frequency. The bands are in phase, so these add up to 1.
std::vector<double> crossoverMagnitudes(const std::vector<Hertz>& edges, int order, Hertz frequency, Hertz rate);
/// The same from the tree, for many frequencies.
std::vector<double> magnitudesAt(const std::vector<std::vector<Branch>>& tree, std::size_t bands, int order,
                                 Hertz frequency, Hertz rate);

/// The order of FIR filters that hold the tree's response.
std::size_t linearPhaseOrder(const std::vector<Hertz>& edges, int order, Hertz rate);

/// Zero-phase filters with the magnitudes of the tree's bands. They add up to an impulse.
std::vector<Taps> linearPhaseBands(const std::vector<Hertz>& edges, int order, Hertz rate);

}  // namespace bandpress
