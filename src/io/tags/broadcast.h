// The chunks of Broadcast WAV that state loudness or times. Each function takes and gives a chunk's body.
#pragma once

#include <string>

#include "io/tags/revision.h"

namespace bandpress {

/// Its loudness values become "not measured", and its time reference moves.
std::string revisedBext(std::string body, const Retiming& retiming, ByteOrder order);
/// Its loudness is removed, and its rate and time stamps move.
std::string revisedIxml(std::string body, Revision& revision);
/// Without the Audio Definition Model's loudnessMetadata elements; nothing if it has none.
std::optional<std::string> axmlWithoutLoudness(std::string_view body);
/// Its timers move.
std::string revisedCart(std::string body, Revision& revision, ByteOrder order);

}  // namespace bandpress
