#include "io/containers/adts_frames.h"

#include "io/system/bytes.h"

namespace bandpress {

namespace {

constexpr std::size_t kAdtsHeadBytes = 7;

/// `word` has the first 32 bits of a frame's first element.
std::optional<std::uint8_t> windowsIn(std::uint64_t word) {
  const auto bits = [&](unsigned first, unsigned count) {
    return static_cast<std::uint8_t>(word >> (32 - first - count) & ((1U << count) - 1));
  };
  // After its type and number come a single channel's gain, or whether a pair shares its windows; then a spare bit.
  if (bits(0, 3) == 0) return bits(16, 3);
  if (bits(0, 3) == 1 && bits(7, 1) == 1) return bits(9, 3);
  return {};
}

}  // namespace

std::vector<AdtsFrame> listAdtsFrames(std::string_view stream) {
  constexpr ByteOrder kOrder{true};
  std::vector<AdtsFrame> frames;
  for (std::size_t at = 0; kOrder.read(stream, at, 2) == 0xFFF1;) {
    const auto bytes = static_cast<std::uint16_t>(kOrder.read(stream, at + 3, 3) >> 5U & 0x1FFFU);
    if (bytes <= kAdtsHeadBytes || bytes > stream.size() - at) break;
    frames.push_back({at, bytes, windowsIn(kOrder.read(stream, at + kAdtsHeadBytes, 4))});
    at += bytes;
  }
  return frames;
}

}  // namespace bandpress
