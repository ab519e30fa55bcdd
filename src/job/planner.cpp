#include "job/planner.h"

#include <algorithm>

namespace bandpress {

bool usesNoise(const Settings& settings) {
  return std::ranges::any_of(settings.chain, [](const ProcessorSettings& processor) {
    return processor.levels.reference == Reference::Noise ||
           processor.anyBand([](const Dynamics& dynamics) { return dynamics.autoFloor; });
  });
}

Planner::Planner(Preset preset, bool hasSidechain, bool hasNoise) : preset_{std::move(preset)} {
  try {
    checkSidechain(preset_.settings, hasSidechain);
  } catch (const SettingsError& error) {
    throw SettingsError{preset_.name + ": " + error.what()};
  }
  if (hasNoise && !usesNoise(preset_.settings))
    throw SettingsError{
        preset_.name +
        ": --noise is given, but the preset never uses it; use -p denoise, or set levels.reference=noise"};
}

const Plan& Planner::planFor(Hertz rate, Warnings& warnings) {
  const std::scoped_lock lock{mutex_};
  Warnings& own = warnings_[rate.value];
  const Plan& plan = plans_.try_emplace(rate.value, preset_.settings, rate, own).first->second;
  warnings.addAll(own.list());
  return plan;
}

const Plan& Planner::trialPlanFor(Hertz rate, bool limited) {
  Settings settings = preset_.settings;
  if (!limited) settings.output.ceiling.reset();
  settings.output.avoidClipping = settings.output.avoidClipping && limited;
  Warnings unheard;
  const std::scoped_lock lock{mutex_};
  return trialPlans_.try_emplace({rate.value, limited}, settings, rate, unheard).first->second;
}

}  // namespace bandpress
