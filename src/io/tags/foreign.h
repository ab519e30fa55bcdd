// The metadata of the types that are read but never written.
#pragma once

#include <optional>

#include "io/system/descriptor.h"
#include "io/tags/metadata.h"

namespace bandpress {

/// The tags and pictures of MP4 and WMA, through TagLib; nothing for another type.
std::optional<Metadata> readForeignTags(const Descriptor& file);

}  // namespace bandpress
