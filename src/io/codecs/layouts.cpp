#include "io/codecs/layouts.h"

#include <algorithm>
#include <cstdlib>

#include "core/speakers.h"
#include "io/containers/apple_layout.h"
#include "io/containers/chunked.h"
#include "io/containers/flac_blocks.h"
#include "io/containers/ogg_pages.h"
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

ChannelLayout oggLayout(const OggHeaders& headers, std::size_t channels) {
  if (!headers.isOpus()) return vorbisLayout(channels);
  const auto family = static_cast<OpusFamily>(ByteOrder{}.read(headers.packets[0], kOpusFamilyAt, 1));
  return family == OpusFamily::Surround ? vorbisLayout(channels)
                                        : ChannelLayout{.ambix = family == OpusFamily::Ambisonic};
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

ChannelLayout readLayout(const Bytes& file, std::size_t channels) {
  if (const auto blocks = listFlacBlocks(file); !blocks.empty()) return flacLayout(file, blocks, channels);
  if (const OggHeaders headers = readOggHeaders(file); !headers.packets.empty()) return oggLayout(headers, channels);
  const std::vector<Chunk> chunks = listAppleChunks(file);
  const Chunk* chunk = findChunk(chunks, isCaf(file) ? "chan" : "CHAN");
  if (chunk == nullptr) return {};
  ChannelLayout layout = parseAppleLayout(sliceOfTags(file, chunk->body), channels);
  if (isFromFfmpeg(file, chunks)) layout.speakers.clear();
  if (layout.speakers.empty() && isPlainMask(layout.mask, channels)) layout.mask = 0;
  return layout;
}

}  // namespace bandpress
