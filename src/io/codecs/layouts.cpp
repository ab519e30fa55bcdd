#include "io/codecs/layouts.h"

#include <algorithm>
#include <cstdlib>

#include "core/speakers.h"
#include "io/containers/apple_layout.h"
#include "io/containers/chunked.h"
#include "io/containers/flac_blocks.h"
#include "io/tags/xiph.h"

namespace bandpress {

namespace {

ChannelLayout flacLayout(const Bytes& file, const std::vector<FlacBlock>& blocks, std::size_t channels) {
  const auto comment = std::ranges::find(blocks, FlacBlockType::Comment, &FlacBlock::type);
  const Tags tags = comment == blocks.end() ? Tags{} : parseXiphComment(file.slice(comment->body)).tags;
  const auto stated = tags.find(kChannelMaskTag);
  if (stated == tags.end()) return {usualFlacMask(channels)};
  const auto mask = static_cast<std::uint32_t>(std::strtoul(stated->second.front().c_str(), nullptr, 16));
  return {isPlainMask(mask, channels) ? 0 : mask};
}

/// FFmpeg names a layout of the right loudspeakers, but leaves the channels in the order of WAV. It signs a CAF file,
/// and puts the layout of an AIFF file before the format.
bool isFromFfmpeg(const Bytes& file, const std::vector<Chunk>& chunks) {
  const Chunk* info = findChunk(chunks, "info");
  const Chunk* layout = findChunk(chunks, "CHAN");
  const Chunk* format = findChunk(chunks, "COMM");
  if (layout != nullptr && format != nullptr) return layout < format;
  return info != nullptr &&
         sliceOfTags(file, info->body).find(std::string_view{"encoder\0Lavf", 12}) != std::string::npos;
}

}  // namespace

std::optional<ChannelLayout> readLayout(const Bytes& file, std::size_t channels) {
  if (const auto blocks = listFlacBlocks(file); !blocks.empty()) return flacLayout(file, blocks, channels);
  if (file.slice(0, 4) == "OggS") return vorbisLayout(channels);
  const std::vector<Chunk> chunks = listAppleChunks(file);
  const Chunk* chunk = findChunk(chunks, isCaf(file) ? "chan" : "CHAN");
  if (chunk == nullptr) return ChannelLayout{};
  std::optional<ChannelLayout> layout = parseAppleLayout(sliceOfTags(file, chunk->body), channels);
  if (layout && isFromFfmpeg(file, chunks)) layout->speakers.clear();
  if (layout && layout->speakers.empty() && isPlainMask(layout->mask, channels)) layout->mask = 0;
  return layout;
}

}  // namespace bandpress
