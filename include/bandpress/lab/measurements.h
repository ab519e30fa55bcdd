#pragma once

#include <optional>
#include <vector>

#include "bandpress/core/table.h"
#include "bandpress/lab/bench.h"

namespace bandpress {

// docs/measuring.md defines every column and figure. Levels are those of a sine's peaks, in dB re full scale.

/// Magnitude, phase and group delay of the sum of the bands, then of each band.
Table measureResponse(const FilterbankSettings& filterbank, Hertz rate, const std::vector<double>& frequenciesHz,
                      Warnings& warnings);

/// The steady output level of a tone at each input level.
Table measureCurve(const Bench& bench, Hertz frequency, const std::vector<double>& levelsDb);

/// One condition for a steady tone. A time that is given replaces that of every band.
struct DistortionTest {
  Hertz frequency;  ///< rounded to whole hertz
  Decibels level;
  std::optional<Seconds> attack{};
  std::optional<Seconds> release{};
};

/// A row for each test, which all replace the same times.
Table measureDistortion(const Bench& bench, const std::vector<DistortionTest>& tests);

/// A tone that steps up at time 0, and down again once the output is steady.
struct StepTest {
  Hertz frequency;
  Decibels low;
  Decibels high;
  /// How near to its final value the output must stay. The default is 1/e of the change in gain.
  std::optional<Decibels> attackWithin{};
  std::optional<Decibels> releaseWithin{};
  /// The table's levels are in dB SPL if this is given.
  std::optional<Decibels> fullScaleSpl{};
};

StepTest stepTestOf(const StandardStep& standard, Decibels fullScaleSpl);
Table measureStep(const Bench& bench, const StepTest& test);

/// The gain at `points` moments of a sweep.
Table measureSweep(const Bench& bench, const Sweep& sweep, std::size_t points);

}  // namespace bandpress
