#pragma once

#include <optional>
#include <vector>

#include "bandpress/core/units.h"

namespace bandpress {

/// A slow gain that brings each stretch of speech to the recording's loudness.
struct LevellerSettings {
  Seconds window{3.0};
  Decibels range{20.0};
  Decibels pause{};  ///< added in pauses
  /// No cut takes a pause further than this below the speech.
  std::optional<Decibels> roomTone{};
};

/// The leveller of one link group.
struct LevellerFindings {
  Decibels loudness = kSilence;   ///< to which speech is brought
  Decibels floor = kSilence;      ///< the loudness of the pauses
  bool idle = false;              ///< nothing could be learned, so the gain stays at 0 dB
  Decibels speech = kSilence;     ///< the mean loudness of this group's own speech
  Decibels tolerance{};           ///< speech this near to its mean is left as it is: wide for an even voice
  std::vector<Decibels> bleed{};  ///< for each group: how loud its speech is in this one, or kSilence; may be empty
};

}  // namespace bandpress
