#pragma once

#include <string>
#include <vector>

#include "io/system/bytes.h"

namespace bandpress {

/// In a size field: the size is in the ds64 chunk, or is not known.
constexpr std::uint64_t kNoSize = 0xFFFFFFFF;

struct Chunk {
  std::string id;
  ByteRange body;
};

const Chunk* findChunk(const std::vector<Chunk>& chunks, std::string_view id);
/// `ids` are separated by commas.
bool isChunkAmong(const Chunk& chunk, std::string_view ids);
inline bool isId3Chunk(const Chunk& chunk) { return isChunkAmong(chunk, "id3 ,ID3 "); }
/// "chunk bext".
std::string describeChunk(const Chunk& chunk);
/// The chunks that are still true of processed audio, leaving out padding and what describes the encoding.
std::vector<Chunk> lastingChunks(std::vector<Chunk> chunks);

/// Where the parts of a RIFF, RIFX, RF64 or BW64 file are. Every range lies inside the file.
struct Riff {
  ByteOrder order;
  bool bw64 = false;
  std::vector<Chunk> chunks;  ///< all but the audio, in the file's order
  ByteRange audio;
  bool streamed = false;            ///< the header has a placeholder for the length
  std::vector<std::string> damage;  ///< what was wrong, and what was made of it

  [[nodiscard]] const Chunk* find(std::string_view id) const { return findChunk(chunks, id); }
};

bool isWav(const Bytes& file);
/// Throws Error, with the cause but not the file's name.
Riff parseRiff(const Bytes& file);

std::string describeCutOff(std::uint64_t bytes, std::uint64_t declared);

bool isList(const Bytes& file, const Chunk& chunk, std::string_view type);

struct ListEntry {
  std::string_view id;
  std::string_view body;
};

/// Views into the body of a LIST chunk.
std::vector<ListEntry> parseList(std::string_view list, ByteOrder order);

/// A chunk with its header and padding.
std::string makeChunk(std::string_view id, const std::string& body, ByteOrder order);

}  // namespace bandpress
