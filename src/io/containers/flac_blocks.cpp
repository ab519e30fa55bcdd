#include "io/containers/flac_blocks.h"

#include <array>

#include "bandpress/core/limits.h"

#include "io/containers/outer_tags.h"

namespace bandpress {

namespace {

constexpr ByteOrder kFlacOrder{true};
constexpr std::uint64_t kLastFlag = 0x80;

}  // namespace

std::vector<FlacBlock> listFlacBlocks(const Bytes& file, std::uint64_t at) {
  at = afterId3Tags(file, at);
  std::vector<FlacBlock> blocks;
  if (file.slice(at, 4) != "fLaC") return blocks;
  for (at += 4; blocks.size() < kMaxWavChunks;) {
    const std::string header = file.slice(at, kFlacBlockHeaderBytes);
    const ByteRange body{at + kFlacBlockHeaderBytes, kFlacOrder.read(header, 1, 3)};
    at = body.offset + body.size;
    if (at > file.size()) break;
    blocks.push_back({typeOfFlacBlock(header), body});
    if ((kFlacOrder.read(header, 0, 1) & kLastFlag) != 0) break;
  }
  return blocks;
}

FlacBlockType typeOfFlacBlock(std::string_view block) {
  return static_cast<FlacBlockType>(kFlacOrder.read(block, 0, 1) & ~kLastFlag);
}

std::string makeFlacBlock(FlacBlockType type, const std::string& body, bool isLast) {
  return kFlacOrder.write(static_cast<std::uint64_t>(type) | (isLast ? kLastFlag : 0), 1) +
         kFlacOrder.write(body.size(), 3) + body;
}

std::uint32_t usualFlacMask(std::size_t channels) {
  constexpr std::array<std::uint32_t, 9> kMasks{0, 0, 0, 0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F};
  return channels < kMasks.size() ? kMasks[channels] : 0;
}

}  // namespace bandpress
