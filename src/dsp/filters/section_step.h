#pragma once

// One frame of a Section in double precision. The vector form is in lane_steps-inl.h.

#include "bandpress/dsp/section.h"

#include <span>

namespace bandpress {

/// Moves the two states on, and returns the output.
inline double stepSection(const Section& s, double x, double& band, double& low) {
  const double v = x - low;
  const double y = s.outV * v + (s.outBand * band + s.outLow * low);
  low = low + s.lowBand * band + s.lowV * v;
  band = band + s.bandBand * band + s.bandV * v;
  return y;
}

/// `state` has the band and the low state of each section.
inline double stepCascade(std::span<const Section> sections, double x, std::span<double> state) {
  for (std::size_t s = 0; s < sections.size(); ++s) x = stepSection(sections[s], x, state[2 * s], state[2 * s + 1]);
  return x;
}

}  // namespace bandpress
