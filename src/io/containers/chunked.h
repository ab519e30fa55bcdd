#pragma once

#include <optional>

#include "io/containers/riff.h"

namespace bandpress {

// What libsndfile misreads, refuses or overlooks in containers other than WAV.

bool isW64(const Bytes& file);
bool isAiff(const Bytes& file);
bool isCaf(const Bytes& file);

// A chunk's body is as large as it claims to be, so the last may pass the file's end.
std::vector<Chunk> listW64Chunks(const Bytes& file);
/// Of an AIFF or CAF file that starts here. None for another type.
std::vector<Chunk> listAppleChunks(const Bytes& file, std::uint64_t at = 0);

/// libsndfile takes extensible float in W64 for integers, so these parts are read as those of a WAV file are.
/// Throws Error, with the cause but not the file's name.
Riff parseW64(const Bytes& file);

/// libsndfile refuses a CAF file that is cut off, or has the length "unknown" that a pipe leaves.
struct CafRepair {
  std::string header;  ///< takes the place of as many bytes, and declares the audio that is there
  bool streamed;
};

/// Nothing for a sound CAF file, or a file of another type.
std::optional<CafRepair> repairCaf(const Bytes& file);

/// libsndfile would play the headers between the blocks.
bool isVocInBlocks(const Bytes& file);

}  // namespace bandpress
