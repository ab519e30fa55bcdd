// All of a WAV file's chunks but its format and its audio.
#pragma once

#include <string>
#include <vector>

#include "io/containers/riff.h"
#include "io/tags/revision.h"

namespace bandpress {

/// All but its ID3 chunk.
Metadata readWavMetadata(const Bytes& file, const Riff& riff);

/// Chunks of an output: these bytes, then a range of the original, then a pad byte if their sum is odd.
struct WavPiece {
  std::string bytes;
  ByteRange copied{};
  bool followsAudio = false;
};

/// A WAV file's own chunks in their order, and byte for byte wherever the revision allows.
std::vector<WavPiece> carryWavChunks(const Bytes& file, const Riff& riff, Revision& revision);
/// The chunks for metadata that is revised already.
std::string makeWavChunks(const Metadata& metadata, Revision& revision);

}  // namespace bandpress
