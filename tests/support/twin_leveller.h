#pragma once

// The leveller's slow twin: whole signals in double precision, and every phrase summed anew.

#include "bandpress/core/clip.h"
#include "bandpress/engine/findings.h"

namespace bandpress::twin {

/// Each channel is a group.
Channels levelled(const Channels& audio, Hertz rate, const LevellerSettings& settings,
                  const std::vector<LevellerFindings>& findings);

}  // namespace bandpress::twin
