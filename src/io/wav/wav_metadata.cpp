#include "io/wav/wav_metadata.h"

#include <algorithm>
#include <array>
#include <iterator>

#include "io/text/unicode.h"

namespace bandpress {

namespace {

constexpr std::uint64_t kMostInfoBytes = 1U << 20U;

void readInfoList(std::string_view list, ByteOrder order, Tags& tags) {
  for (std::size_t at = 4; at + 8 <= list.size();) {
    const std::size_t size = order.read(list, at + 4, 4);
    std::string_view text = list.substr(at + 8, size);
    text = text.substr(0, text.find('\0'));
    const std::string id{list.substr(at, 4)};
    if (!text.empty()) tags.emplace(id == "IPRT" ? "ITRK" : id, asUtf8(text));  // two names for the track number
    at += 8 + size;
    if (size % 2 == 1 && at < list.size() && list[at] == '\0') ++at;
  }
}

}  // namespace

Tags readInfoTags(const Bytes& file, const Riff& riff) {
  Tags tags;
  for (const Chunk& chunk : riff.chunks) {
    if (chunk.id == "LIST" && file.slice(chunk.body.offset, 4) == "INFO")
      readInfoList(file.slice(chunk.body.offset, std::min(chunk.body.size, kMostInfoBytes)), riff.order, tags);
  }
  return tags;
}

std::string makeInfoChunk(const Tags& tags) {
  if (tags.empty()) return {};
  std::string list = "INFO";
  for (const auto& [id, text] : tags) list += makeChunk(id, text + '\0', {});
  return makeChunk("LIST", list, {});
}

std::vector<Chunk> lastingChunks(const Riff& riff) {
  static constexpr std::array<std::string_view, 14> kLeftOut{
      "fmt ", "fact", "data", "ds64",                  // written anew
      "JUNK", "junk", "PAD ", "FLLR",                  // padding
      "PEAK", "levl", "ovwf", "DGDA", "LGWV", "MD5 ",  // peaks, overviews and checksums
  };
  std::vector<Chunk> chunks;
  std::ranges::copy_if(riff.chunks, std::back_inserter(chunks),
                       [](const Chunk& chunk) { return std::ranges::find(kLeftOut, chunk.id) == kLeftOut.end(); });
  return chunks;
}

std::string refreshedStart(const Bytes& file, const Chunk& chunk, ByteOrder order) {
  // EBU Tech 3285: version 2 has five 16-bit loudness values.
  constexpr std::size_t kVersionAt = 346;
  constexpr std::size_t kLoudnessAt = 412;
  constexpr std::size_t kLoudnessEnd = 422;
  if (chunk.id != "bext" || chunk.body.size < kLoudnessEnd) return {};
  std::string start = file.slice(chunk.body.offset, kLoudnessAt);
  if (order.read(start, kVersionAt, 2) < 2) return {};
  while (start.size() < kLoudnessEnd) start += order.write(0x7FFF, 2);
  return start;
}

}  // namespace bandpress
