#pragma once

// What a link means for the parts of a processor other than its bands' gains.

#include "bandpress/engine/settings.h"

namespace bandpress {

inline bool worksOnMidAndSide(const ProcessorSettings& settings, std::size_t channels) {
  return settings.link.mode == LinkMode::MidSide && channels == 2;
}

/// The groups that each get one gain from a leveller. Left and right must not be levelled apart where the bands are mid
/// and side.
inline std::vector<LinkGroup> levelledGroups(const ProcessorSettings& settings, std::size_t channels) {
  return linkGroups(settings.link.mode == LinkMode::MidSide ? ProcessorSettings{} : settings, channels);
}

}  // namespace bandpress
