#pragma once

#include <vector>

#include "bandpress/dynamics/settings.h"

namespace bandpress {

/// The control path works on this many frames at a time, which keeps it in the first-level cache.
constexpr std::size_t kTileFrames = 256;

/// One channel of a key, as rows of the block of bands that are to be added up.
struct Ear {
  std::vector<std::size_t> rows;
  std::vector<std::size_t> quadratureRows{};  ///< their Hilbert transforms, for the hilbert detector
};

/// One band of one link group: it has one level and one gain.
struct Cell {
  Dynamics dynamics;
  std::vector<Ear> ears;
  bool linksByRms = false;
  Decibels reference{};
  std::size_t delay = 0;  ///< frames by which its level waits for cells that look further ahead
  double mix = 1.0;
  bool muted = false;
  bool linksByAverage = false;  ///< with neither kind of mean, the loudest ear counts
  std::vector<Ear> rivals{};    ///< for prominence: the bands that each ear does not hear

  /// The audio gets gain x wet() + dry().
  [[nodiscard]] float wet() const { return muted ? 0.0F : static_cast<float>(mix * toLinear(dynamics.makeup)); }
  [[nodiscard]] float dry() const { return static_cast<float>(1.0 - mix); }
};

/// The frames by which a band needs its key before its audio: look-ahead, and half of a centred window.
inline std::size_t leadOf(const Dynamics& dynamics, Hertz rate) {
  const std::size_t centred =
      dynamics.detector.uses(Window::Rectangular) ? framesIn(dynamics.detector.length, rate) / 2 : 0;
  return framesIn(dynamics.lookahead, rate) + centred;
}

}  // namespace bandpress
