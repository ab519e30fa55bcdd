// Puts tags and a layout around what a library encodes. The encoder leaves room before its first byte, so that no
// finished file has to be copied to make way for them.
#pragma once

#include <functional>

#include "io/kinds/file_type.h"
#include "io/system/descriptor.h"
#include "io/tags/revision.h"

namespace bandpress {

struct Envelope {
  std::uint64_t room = 0;
  /// Makes a whole file of one in which the encoder's bytes follow the room. May be empty.
  std::function<void(const Descriptor&)> seal{};
};

/// For MP3 and the types that libsndfile writes. Notes in the revision what the type cannot hold.
Envelope envelopeFor(const FileType& type, const Format& format, Revision& revision);

[[noreturn]] void throwNoHeader(const Descriptor& file);

Envelope flacEnvelope(const Format& format, Revision& revision);
/// Ogg needs no envelope, because its encoders take the comments.
std::vector<std::string> oggComments(Revision& revision);

}  // namespace bandpress
