// The tags and pictures of MP4, through TagLib.
#pragma once

#include <functional>
#include <optional>

#include "io/system/descriptor.h"
#include "io/tags/revision.h"

namespace bandpress {

/// Nothing for another type of file.
std::optional<Metadata> readMp4Tags(const Descriptor& file);

/// What writes the revised tags and pictures into a finished file. It keeps all items of an original that is MP4 too.
/// Notes in the revision what has no place there.
std::function<void(const Descriptor&)> mp4Tagger(const Metadata& metadata, Revision& revision);

}  // namespace bandpress
