#pragma once

#include <vector>

#include "bandpress/core/units.h"

namespace bandpress {

enum class FilterbankType { None, Erb, Crossover };
enum class Phase { Minimum, Linear };
enum class BandRate { Auto, Full, Reduced };

struct FilterbankSettings {
  FilterbankType type = FilterbankType::None;

  Hertz low{100.0};
  Hertz high{16000.0};
  Hertz transition{40.0};
  Decibels stopband{80.0};

  std::vector<Hertz> frequencies{};  ///< rising
  int order = 4;                     ///< 2, 4, 6 or 8
  Phase phase = Phase::Minimum;

  BandRate bandRate = BandRate::Auto;  ///< of ERB bands
};

/// The frequencies between the bands, rising: one fewer than there are bands.
std::vector<Hertz> bandEdges(const FilterbankSettings& settings);

/// Those of the edges that audio at this rate can hold.
std::vector<Hertz> bandEdges(const FilterbankSettings& settings, Hertz rate);

}  // namespace bandpress
