#pragma once

#include <string>
#include <string_view>

namespace bandpress {

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
std::string asUtf8(std::string_view bytes);

}  // namespace bandpress
