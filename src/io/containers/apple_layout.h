// The channel layout of CAF and AIFF: the body of a chan or CHAN chunk.
#pragma once

#include <string>
#include <string_view>

#include <optional>
#include "bandpress/core/stream.h"

namespace bandpress {

/// Nothing for a layout that is unknown, or of another number of channels.
std::optional<ChannelLayout> parseAppleLayout(std::string_view body, std::size_t channels);

/// Empty for channels without labels.
std::string describeAppleLayout(const Format& format);

}  // namespace bandpress
