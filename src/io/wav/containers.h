#pragma once

#include <optional>

#include "io/wav/riff.h"

namespace bandpress {

// What libsndfile misreads, refuses or overlooks in containers other than WAV.

bool isW64(const Bytes& file);

/// libsndfile takes extensible float in W64 for integers, so these parts are read as those of a WAV file are.
/// Throws Error, with the cause but not the file's name.
Riff parseW64(const Bytes& file);

/// Where the ID3 tag of an AIFF file starts, if it has one.
std::optional<std::uint64_t> findAiffTag(const Bytes& file);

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
