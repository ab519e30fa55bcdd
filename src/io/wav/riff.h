#pragma once

#include <string>
#include <vector>

#include "io/bytes.h"

namespace bandpress {

/// In a size field: the size is in the ds64 chunk, or is not known.
constexpr std::uint64_t kNoSize = 0xFFFFFFFF;

struct Chunk {
  std::string id;
  ByteRange body;
};

/// Where the parts of a RIFF, RIFX, RF64 or BW64 file are. Every range lies inside the file.
struct Riff {
  ByteOrder order;
  bool bw64 = false;
  std::vector<Chunk> chunks;  ///< all but the audio, in the file's order
  ByteRange audio;
  bool streamed = false;            ///< the header has a placeholder for the length
  std::vector<std::string> damage;  ///< what was wrong, and what was made of it

  [[nodiscard]] const Chunk* find(std::string_view id) const;
};

bool isWav(const Bytes& file);
/// Throws Error, with the cause but not the file's name.
Riff parseRiff(const Bytes& file);

std::string describeCutOff(std::uint64_t bytes, std::uint64_t declared);

/// A chunk with its header and padding.
std::string makeChunk(std::string_view id, const std::string& body, ByteOrder order);

}  // namespace bandpress
