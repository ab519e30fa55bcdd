#include "bandpress/dynamics/conflicts.h"

#include "bandpress/dynamics/curve.h"

namespace bandpress {

std::vector<Conflict> conflictsIn(const Dynamics& d) {
  std::vector<Conflict> conflicts;
  const auto refuse = [&](bool wrong, const char* key, const char* reason) {
    if (wrong) conflicts.push_back({key, reason});
  };
  if (d.mode == Mode::Off) return conflicts;
  const bool curve = d.mode == Mode::Curve;
  refuse(curve && d.points.size() < 2, "points", "mode curve needs at least two [in, out] points");
  refuse(curve && d.placement == Placement::LevelAboveThreshold, "placement",
         "mode curve has no threshold; use placement level");
  const bool zeroIsSilence = d.placement == Placement::Level || d.placement == Placement::LevelSquared;
  refuse(d.releasesToZero() && !zeroIsSilence && (curve || d.actsBelowThreshold()), "ballistics",
         "branching and decoupled release toward zero, which is not where this mode rests; use a smooth_ form, or "
         "placement level");
  refuse(d.mode == Mode::Duck && d.key == KeySource::Self, "key",
         "mode duck listens to the side-chain, not to self; use mode compress");
  if (d.prominence) {
    refuse(curve, "prominence_db", "mode curve has no threshold for prominence to stand in for");
    refuse(d.key == KeySource::SidechainWideband, "prominence_db",
           "a wideband key has no other bands to exceed; use key auto");
    refuse(d.topology == Topology::Feedback, "prominence_db",
           "feedback listens to its own output, not to the other bands");
  }
  if (d.topology == Topology::Feedback) {
    refuse(d.mode != Mode::Compress, "topology", "feedback works only in mode compress");
    refuse(d.mode == Mode::Compress && std::isinf(ratioOf(d)), "ratio",
           "feedback needs a finite ratio, because its loop gain is ratio - 1");
    refuse(d.placement == Placement::LevelSquared, "placement", "feedback cannot smooth the squared level; use level");
    refuse(d.lookahead > Seconds{}, "lookahead_ms", "feedback listens to its own output, so it cannot look ahead");
    refuse(d.detector.uses(Window::Rectangular), "detector.window",
           "a rectangular window is centred, and feedback cannot look ahead");
    refuse(d.key == KeySource::SidechainWideband, "key", "feedback listens to its own output, not to a side-chain");
    refuse(d.smoother.type != SmootherType::None, "smoother.type", "a smoother cannot be part of the feedback loop");
  }
  return conflicts;
}

}  // namespace bandpress
