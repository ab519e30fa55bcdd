#pragma once

#include <vector>

#include "bandpress/core/buffer.h"
#include "bandpress/core/units.h"

namespace bandpress {

/// Gain in dB as a function of level in dB: a line, plus hinges with rounded corners, within bounds.
struct GainCurve {
  /// Adds slope x max(0, direction x (level - corner)).
  struct Hinge {
    Decibels corner;
    double direction = 1.0;
    double slope = 0.0;
  };

  /// Lower levels, digital silence among them, count as this one.
  static constexpr Decibels kFloor{-200.0};
  /// No curve changes the gain by more.
  static constexpr Decibels kWidestRange{120.0};
  /// Above `silence`, the largest boost grows from nothing to `range` over this distance.
  static constexpr Decibels kSilenceFade{10.0};

  Decibels offset{};
  double slope = 0.0;
  std::vector<Hinge> hinges{};
  Decibels knee{};
  Decibels range = kWidestRange;
  Decibels silence = kFloor - kSilenceFade;
  /// The level, in dB re 1.0, that the curve knows as 0 dB.
  Decibels reference{};

  /// The gain at a level that is given relative to `reference`.
  [[nodiscard]] Decibels gainAt(Decibels level) const;

  /// Linear levels to gains in dB. The rows hold whole vectors, and may be the same row.
  void levelToGain(ConstRow level, Row gain) const;
};

}  // namespace bandpress
