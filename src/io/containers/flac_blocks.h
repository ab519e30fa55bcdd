// The metadata blocks of a FLAC file (RFC 9639).
#pragma once

#include <string>
#include <vector>

#include "io/system/bytes.h"

namespace bandpress {

enum class FlacBlockType : std::uint8_t { StreamInfo, Padding, Application, SeekTable, Comment, CueSheet, Picture };

struct FlacBlock {
  FlacBlockType type;
  ByteRange body;
};

constexpr std::size_t kFlacBlockHeaderBytes = 4;
constexpr std::size_t kMostFlacBlockBytes = 0xFFFFFF;
constexpr const char* kChannelMaskTag = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// The whole blocks of a stream that starts here, or after ID3 tags here. None for another type of file.
std::vector<FlacBlock> listFlacBlocks(const Bytes& file, std::uint64_t at = 0);

/// Of a block that starts with its header.
FlacBlockType typeOfFlacBlock(std::string_view block);
/// An application's block, or one of a type that is yet to be defined.
constexpr bool isCarriedWhole(FlacBlockType type) {
  return type == FlacBlockType::Application || type > FlacBlockType::Picture;
}

std::string makeFlacBlock(FlacBlockType type, const std::string& body, bool isLast = false);

/// The loudspeakers of a file without a channel-mask tag; 0 for mono and stereo.
std::uint32_t usualFlacMask(std::size_t channels);

}  // namespace bandpress
