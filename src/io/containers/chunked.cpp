#include "io/containers/chunked.h"

#include <algorithm>

#include "bandpress/core/error.h"
#include "bandpress/core/limits.h"

namespace bandpress {

namespace {

/// How one type of file lists its chunks.
struct ChunkForm {
  std::uint64_t first;
  std::size_t nameBytes;
  std::size_t sizeBytes;
  std::size_t alignment;
  ByteOrder order;
  bool sizeCountsHeader = false;
};

constexpr ChunkForm kAiff{12, 4, 4, 2, {true}};
constexpr ChunkForm kCaf{8, 4, 8, 1, {true}};
constexpr ChunkForm kW64{40, 16, 8, 8, {false}, true};

std::vector<Chunk> listChunks(const Bytes& file, const ChunkForm& form, std::uint64_t start = 0) {
  const std::size_t headerBytes = form.nameBytes + form.sizeBytes;
  std::vector<Chunk> chunks;
  for (std::uint64_t at = start + form.first; chunks.size() < kMaxWavChunks;) {
    const std::string header = file.slice(at, headerBytes);
    if (header.size() < headerBytes) break;
    ByteRange body{at + headerBytes, form.order.read(header, form.nameBytes, form.sizeBytes)};
    if (form.sizeCountsHeader) body.size -= std::min<std::uint64_t>(body.size, headerBytes);
    chunks.push_back({header.substr(0, 4), body});
    if (body.size > file.size()) break;
    at = body.offset + roundUp(body.size, form.alignment);
  }
  return chunks;
}

/// After a chunk whose size was never filled in comes audio, which shows in names that are no text.
std::vector<Chunk> untilUnfinishedAudio(std::vector<Chunk> chunks) {
  const auto isNoChunk = [](const Chunk& chunk) {
    return std::ranges::any_of(chunk.id, [](char letter) { return static_cast<signed char>(letter) < ' '; });
  };
  chunks.erase(std::ranges::find_if(chunks, isNoChunk), chunks.end());
  return chunks;
}

std::optional<ByteRange> findBody(const Bytes& file, const ChunkForm& form, std::string_view id) {
  const std::vector<Chunk> chunks = listChunks(file, form);
  const Chunk* chunk = findChunk(chunks, id);
  return chunk == nullptr ? std::nullopt : std::optional{chunk->body};
}

bool startsAiff(const Bytes& file, std::uint64_t at) {
  return file.slice(at, 4) == "FORM" && file.slice(at + 8, 3) == "AIF";
}
bool startsCaf(const Bytes& file, std::uint64_t at) { return file.slice(at, 4) == "caff"; }
bool startsW64(const Bytes& file, std::uint64_t at) { return file.slice(at, 8) == "riff\x2E\x91\xCF\x11"; }

}  // namespace

bool isW64(const Bytes& file) { return startsW64(file, 0); }
bool isAiff(const Bytes& file) { return startsAiff(file, 0); }
bool isCaf(const Bytes& file) { return startsCaf(file, 0); }

std::vector<Chunk> listW64Chunks(const Bytes& file) { return untilUnfinishedAudio(listChunks(file, kW64)); }

std::vector<Chunk> listAppleChunks(const Bytes& file, std::uint64_t at) {
  if (!startsAiff(file, at) && !startsCaf(file, at)) return {};
  return untilUnfinishedAudio(listChunks(file, startsCaf(file, at) ? kCaf : kAiff, at));
}

Riff parseW64(const Bytes& file) {
  const auto audio = findBody(file, kW64, "data");
  if (!audio) throw Error{"the W64 file is damaged or cut off: it has no data chunk"};
  Riff riff{.order = kW64.order, .chunks = {}, .audio = *audio, .damage = {}};
  if (const auto body = findBody(file, kW64, "fmt "); body && body->size <= file.size() - body->offset)
    riff.chunks.push_back({"fmt ", *body});

  const std::uint64_t rest = file.size() - audio->offset;
  // A pipe leaves no size, or the largest that a signed number holds.
  riff.streamed = (audio->size == 0 && rest > 0) || audio->size >> 62U != 0;
  if (!riff.streamed && audio->size > rest) riff.damage.push_back(describeCutOff(rest, audio->size));
  if (riff.streamed || audio->size > rest) riff.audio.size = rest;
  // Into a pipe, SoX writes the header again before the audio, and once more after it.
  for (const bool atEnd : {false, true}) {
    const std::uint64_t header = audio->offset;
    if (!riff.streamed || riff.audio.size < header || !startsW64(file, atEnd ? file.size() - header : header)) break;
    riff.audio = {2 * header, riff.audio.size - header};
  }
  return riff;
}

std::optional<CafRepair> repairCaf(const Bytes& file) {
  constexpr std::uint64_t kMostHeaderBytes = std::uint64_t{16} << 20U;
  if (!isCaf(file)) return {};
  const auto audio = findBody(file, kCaf, "data");
  if (!audio || audio->offset > kMostHeaderBytes || audio->size <= file.size() - audio->offset) return {};
  const std::string size = kCaf.order.write(file.size() - audio->offset, kCaf.sizeBytes);
  return CafRepair{file.slice(0, audio->offset - size.size()) + size, audio->size == UINT64_MAX};
}

bool isVocInBlocks(const Bytes& file) {
  // After the header comes a block of type 9, with three bytes of size. SoX declares eight bytes too few.
  constexpr std::size_t kHeaderBytes = 26;
  constexpr std::size_t kSlack = 13;
  const std::string start = file.slice(0, kHeaderBytes + 4);
  return start.starts_with("Creative Voice File") && ByteOrder{}.read(start, kHeaderBytes, 1) == 9 &&
         kHeaderBytes + ByteOrder{}.read(start, kHeaderBytes + 1, 3) + kSlack < file.size();
}

}  // namespace bandpress
