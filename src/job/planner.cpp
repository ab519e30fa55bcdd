#include "job/planner.h"

namespace bandpress {

Planner::Planner(Preset preset, bool hasSidechain) : preset_{std::move(preset)} {
  try {
    checkSidechain(preset_.settings, hasSidechain);
  } catch (const SettingsError& error) {
    throw SettingsError{preset_.name + ": " + error.what()};
  }
}

const Plan& Planner::planFor(Hertz rate, Warnings& warnings) {
  const std::scoped_lock lock{mutex_};
  return plans_.try_emplace(rate.value, preset_.settings, rate, warnings).first->second;
}

const Plan& Planner::trialPlanFor(Hertz rate, bool limited) {
  Settings settings = preset_.settings;
  if (!limited) settings.output.ceiling.reset();
  Warnings unheard;
  const std::scoped_lock lock{mutex_};
  return trialPlans_.try_emplace({rate.value, limited}, settings, rate, unheard).first->second;
}

}  // namespace bandpress
