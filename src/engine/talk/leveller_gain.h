#pragma once

// The leveller's rule: from the phrases of a stretch to its gain.

#include "bandpress/engine/findings.h"

#include "dynamics/phrases.h"

namespace bandpress {

/// In dB, for the middle of each step.
StepValues levellerGains(const Phrases& phrases, const LevellerSettings& settings, const LevellerFindings& findings);

}  // namespace bandpress
