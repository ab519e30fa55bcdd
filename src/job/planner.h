// Designs a preset's filters once for each rate, however many files share them.
#pragma once

#include <map>
#include <mutex>

#include "bandpress/engine/plan.h"
#include "bandpress/preset/preset.h"

namespace bandpress {

/// Whether a sample of the noise would be listened to.
bool usesNoise(const Settings& settings);

/// Threads may share one.
class Planner {
 public:
  /// Refuses a side-chain or a noise sample that the preset never uses, and the lack of a side-chain that it needs.
  Planner(Preset preset, bool hasSidechain, bool hasNoise = false);
  [[nodiscard]] const Preset& preset() const { return preset_; }

  const Plan& planFor(Hertz rate, Warnings& warnings);
  /// For measuring loudness, with or without the limiters. It leaves the warnings to planFor().
  const Plan& trialPlanFor(Hertz rate, bool limited);

 private:
  Preset preset_;
  std::mutex mutex_;
  std::map<double, Plan> plans_;
  std::map<double, Warnings> warnings_;  ///< of each plan
  std::map<std::pair<double, bool>, Plan> trialPlans_;
};

}  // namespace bandpress
