// The frames of AAC in an ADTS stream (ISO/IEC 14496-3).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace bandpress {

struct AdtsFrame {
  std::uint64_t offset;
  std::uint16_t bytes;
  /// The sequence and the shape of its windows; nothing where two channels differ in them.
  std::optional<std::uint8_t> windows;
};

/// Of mono or stereo without checksums, up to the first that is not whole.
std::vector<AdtsFrame> listAdtsFrames(std::string_view stream);

}  // namespace bandpress
