#pragma once

#include <vector>

#include "bandpress/core/stream.h"

namespace bandpress {

/// Ogg keeps three to eight channels in another order than the other types do.
struct ChannelOrder {
  std::vector<std::size_t> sources;  ///< for each channel of the file, the row that it takes; empty if none move
  ChannelLayout layout;
};

ChannelOrder channelOrder(const Format& format, bool toOgg);

}  // namespace bandpress
