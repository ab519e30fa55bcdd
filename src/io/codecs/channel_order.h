// Where each channel goes in an output, and how it is labelled there.
#pragma once

#include <string>
#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/core/stream.h"

#include "io/kinds/file_type.h"

namespace bandpress {

struct ChannelOrder {
  std::vector<std::size_t> sources;  ///< for each channel of the file, the row that it takes; empty if none move
  ChannelLayout layout;
};

/// Warns where the type cannot hold the layout, and throws Error where it would filter a full-range channel.
ChannelOrder channelOrder(const Format& format, const FileType& type, const std::string& name, Warnings& warnings);

}  // namespace bandpress
