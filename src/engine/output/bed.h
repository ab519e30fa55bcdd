#pragma once

#include "bandpress/dsp/gain_curve.h"
#include "bandpress/dsp/sliding_window.h"

namespace bandpress {

/// The most by which a limiter turns audio down.
constexpr Decibels kDeepestLimit{600.0};

/// Turns peaks into their excess over a ceiling, in dB, which is never negative.
inline GainCurve excessOver(Decibels ceiling) { return {.hinges = {{ceiling, 1.0, 1.0}}, .range = kDeepestLimit}; }

/// Turns excess into a slow curve that runs through any long series of close peaks, and is 0 around a lone one. The
/// crests of a low tone thus get one steady gain.
class Bed {
 public:
  /// How far its three windows reach to each side.
  struct Reaches {
    Seconds widening;   ///< joins peaks that are up to twice this apart
    Seconds narrowing;  ///< leaves nothing of a series shorter than twice its lead on the widening
    Seconds smoothing;

    [[nodiscard]] std::size_t latencyAt(Hertz rate) const {
      return framesIn(widening, rate) + framesIn(narrowing, rate) + framesIn(smoothing, rate);
    }
  };
  /// Joins the crests of a tone from 20 Hz up, and leaves nothing of a series shorter than 14 ms.
  static constexpr Reaches kOfLowTones{milliseconds(13.0), milliseconds(20.0), milliseconds(25.0)};

  Bed(const Reaches& reaches, Hertz rate);
  /// In place, on whole vectors.
  void process(Row row);

 private:
  SlidingWindow widen_, narrow_, mean_;
};

}  // namespace bandpress
