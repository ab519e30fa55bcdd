#pragma once

#include "bandpress/core/buffer.h"
#include "bandpress/filterbank/settings.h"

namespace bandpress {

/// How much of each of `bins` equal steps from 0 Hz toward half the rate each band passes: a row for each band, from
/// the design's equations. The bands of every filterbank are in phase, so the magnitudes of a sum add up.
Buffer bandMagnitudes(const FilterbankSettings& settings, Hertz rate, std::size_t bins);

}  // namespace bandpress
