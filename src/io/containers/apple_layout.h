// The channel layout of CAF and AIFF: the body of a chan or CHAN chunk.
#pragma once

#include <string>
#include <string_view>

#include "bandpress/core/stream.h"

namespace bandpress {

/// No labels for a layout that is unknown, or of another number of channels.
ChannelLayout parseAppleLayout(std::string_view body, std::size_t channels);

/// Empty for channels without labels.
std::string describeAppleLayout(const Format& format);

}  // namespace bandpress
