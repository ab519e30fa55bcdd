#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/containers/riff.h"

namespace bandpress {

/// How the samples of uncompressed audio are stored.
struct SampleCoding {
  std::size_t width = 4;  ///< in bytes
  bool isFloat = true;
  ByteOrder order{};
  bool lowAligned = false;  ///< 24 bits in the low three of four bytes
};

/// What a fmt chunk says.
struct WavFormat {
  Format format;
  std::optional<SampleCoding> coding;  ///< none for compressed audio
  std::string codec;                   ///< of compressed audio
  std::size_t blockBytes = 0;
  std::size_t blockFrames = 0;  ///< of a codec that pads its last block; else 0
  std::string body;             ///< the chunk itself

  [[nodiscard]] bool isMpeg() const { return codec == "MP2" || codec == "MP3"; }
};

/// Adds to the damage of `riff` where it has to guess. Throws Error, with the cause but not the file's name.
WavFormat parseWavFormat(const Bytes& file, Riff& riff);

/// The body of a fmt chunk.
std::string describeWavFormat(const Format& format, SampleCoding coding);

}  // namespace bandpress
