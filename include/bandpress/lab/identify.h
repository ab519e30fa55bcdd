#pragma once

#include "bandpress/core/clip.h"
#include "bandpress/engine/settings.h"

namespace bandpress {

/// Only this much of each recording's beginning is used.
constexpr Seconds kIdentifiedLength{30.0};

struct Identification {
  ProcessorSettings settings;
  FrameCount delay = 0;  ///< of the wet recording; negative if it is early
  bool inverted = false;
  /// What the settings leave unexplained, relative to the wet recording, and what the best fixed gain leaves.
  Decibels residual{};
  Decibels fixedGainResidual{};

  [[nodiscard]] bool foundCompression() const { return residual < fixedGainResidual - Decibels{3.0}; }
  [[nodiscard]] bool isPoor() const { return residual > Decibels{-30.0}; }
};

/// Finds the single-band compressor that best turns `dry` into `wet`. Throws Error if they are not the same audio.
Identification identify(const Recording& dry, const Recording& wet);

}  // namespace bandpress
