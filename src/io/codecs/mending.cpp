#include "io/codecs/mending.h"

#include <algorithm>

#include "io/containers/chunked.h"
#include "io/containers/flac_blocks.h"
#include "io/containers/outer_tags.h"

namespace bandpress {

namespace {

/// With `header` in the place of the range's first bytes.
Coded withHeader(std::shared_ptr<const Descriptor> file, const std::string& header, ByteRange range) {
  const std::uint64_t replaced = std::min<std::uint64_t>(header.size(), range.size);
  return {std::move(file), header, {range.offset + replaced, range.size - replaced}};
}

/// libsndfile takes a tag after the last frame for damage. It refuses 12, 20 and 32 bits, and FFmpeg before version 6
/// finds no audio in 32; but where the frames state their own size, it decodes them under a header that says 24.
Coded mendedFlac(const std::shared_ptr<const Descriptor>& file, const std::vector<FlacBlock>& blocks) {
  constexpr ByteOrder kOrder{true};
  constexpr std::size_t kSizeAt = 20;
  const std::uint64_t start = blocks.front().body.offset - kFlacBlockHeaderBytes - 4;
  const ByteRange stream{start, std::max(start, findApeTag(*file).offset) - start};
  const std::uint64_t frame = kOrder.read(file->slice(blocks.back().body.offset + blocks.back().body.size, 4), 0, 4);
  const std::uint64_t code = frame >> 17U == 0x7FFC ? frame >> 1U & 7U : 0;
  if (code != 2 && code != 5 && code != 7) return withHeader(file, "", stream);
  const std::uint64_t field = kOrder.read(file->slice(start + kSizeAt, 2), 0, 2);
  Coded coded = withHeader(file, file->slice(start, kSizeAt) + kOrder.write((field & 0xFE0FU) | 23U << 4U, 2), stream);
  coded.actual = code == 2 ? Encoding::Pcm16 : code == 5 ? Encoding::Pcm24 : Encoding::Pcm32;
  return coded;
}

}  // namespace

Coded mendedForDecoder(const std::shared_ptr<const Descriptor>& file) {
  if (isVocInBlocks(*file)) throw UnknownCoding{file->name() + ": VOC in several blocks cannot be read"};
  if (const std::vector<FlacBlock> blocks = listFlacBlocks(*file); !blocks.empty()) return mendedFlac(file, blocks);
  const ByteRange whole{0, file->size()};
  if (const std::optional<CafRepair> repair = repairCaf(*file)) return withHeader(file, repair->header, whole);
  return withHeader(file, "", whole);
}

}  // namespace bandpress
