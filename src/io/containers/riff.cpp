#include "io/containers/riff.h"

#include <algorithm>
#include <optional>

#include "bandpress/core/error.h"
#include "bandpress/core/limits.h"

namespace bandpress {

namespace {

constexpr std::uint64_t kHeaderBytes = 8;

/// What programs write when they cannot know the length: nearly 2 GiB or nearly 4 GiB.
bool isPlaceholder(std::uint64_t size) {
  return (size >= 0x7FFF0000 && size <= 0x80000000) || (size >= 0xFFFF0000 && size <= kNoSize);
}

class Parser {
 public:
  explicit Parser(const Bytes& file) : file_{file}, end_{file.size()} {
    const std::string form = file.slice(0, 4);
    riff_.order.big = form == "RIFX";
    riff_.bw64 = form == "BW64";
  }

  Riff parse() {
    std::uint64_t at = 12;
    while (auto chunk = headerAt(at)) {
      if (chunk->id == "data" && !hasAudio()) {
        chunk->body.size = audioSize(chunk->body);
        riff_.audio = chunk->body;
      } else if (fits(chunk->body)) {
        add(*chunk);
      } else {
        break;
      }
      at = after(chunk->body);
    }
    if (!hasAudio()) throw Error{"the WAV file is damaged or cut off: it has no data chunk"};
    noteRemainder(at);
    return riff_;
  }

 private:
  [[nodiscard]] bool hasAudio() const { return riff_.audio.offset != 0; }
  [[nodiscard]] bool fits(ByteRange body) const { return body.size <= end_ - body.offset; }

  [[nodiscard]] std::optional<Chunk> headerAt(std::uint64_t at) const {
    if (at + kHeaderBytes > end_) return {};
    const std::string header = file_.slice(at, kHeaderBytes);
    Chunk chunk{header.substr(0, 4), {at + kHeaderBytes, riff_.order.read(header, 4, 4)}};
    const auto isPrintable = [](char letter) { return letter >= ' ' && letter <= '~'; };
    if (header.size() < kHeaderBytes || header[0] == ' ' || !std::ranges::all_of(chunk.id, isPrintable)) return {};
    if (chunk.id == "data" && chunk.body.size == kNoSize && ds64Size_) chunk.body.size = *ds64Size_;
    return chunk;
  }

  [[nodiscard]] bool chunkStartsAt(std::uint64_t at) const {
    const auto chunk = headerAt(at);
    return chunk && (fits(chunk->body) || chunk->id == "data");
  }

  /// Some programs leave out the byte that pads an odd size.
  [[nodiscard]] std::uint64_t after(ByteRange body) const {
    const std::uint64_t next = body.offset + body.size;
    return body.size % 2 == 0 || chunkStartsAt(next) ? next : next + 1;
  }

  void add(const Chunk& chunk) {
    if (riff_.chunks.size() == kMaxWavChunks)
      throw Error{"has more than the limit of " + std::to_string(kMaxWavChunks) + " chunks"};
    if (chunk.id == "data" && chunk.body.size > 0) riff_.damage.emplace_back("only the first data chunk is read");
    if (chunk.id == "ds64" && chunk.body.size >= 16)
      ds64Size_ = riff_.order.read(file_.slice(chunk.body.offset, 16), 8, 8);
    riff_.chunks.push_back(chunk);
  }

  std::uint64_t audioSize(ByteRange declared) {
    const std::uint64_t rest = end_ - declared.offset;
    if (fits(declared) && (after(declared) >= end_ || chunkStartsAt(after(declared)))) return declared.size;
    if (ds64Size_ ? declared.size == 0 : isPlaceholder(declared.size)) {
      riff_.streamed = true;
    } else if (!fits(declared)) {
      riff_.damage.push_back(describeCutOff(rest, declared.size));
    } else if (declared.size == 0) {
      riff_.damage.emplace_back("was not finished: its header says it is empty; the audio is read to the file's end");
    } else if (rest - declared.size > kNoSize) {
      riff_.damage.emplace_back("is too long for its WAV header; the audio is read to the file's end");
      const std::uint64_t wrapped = declared.size + ((rest - declared.size) & ~kNoSize);
      return chunkStartsAt(after({declared.offset, wrapped})) ? wrapped : rest;
    } else {
      return declared.size;
    }
    return rest;
  }

  void noteRemainder(std::uint64_t at) {
    if (at + kHeaderBytes > end_) return;
    riff_.damage.push_back("the last " + std::to_string(end_ - at) +
                           " bytes are neither declared as audio nor a whole chunk, and are left out");
  }

  const Bytes& file_;
  std::uint64_t end_;
  std::optional<std::uint64_t> ds64Size_;
  Riff riff_;
};

}  // namespace

const Chunk* findChunk(const std::vector<Chunk>& chunks, std::string_view id) {
  const auto chunk = std::ranges::find(chunks, id, &Chunk::id);
  return chunk == chunks.end() ? nullptr : &*chunk;
}

bool isChunkAmong(const Chunk& chunk, std::string_view ids) {
  for (; !ids.empty(); ids.remove_prefix(std::min(chunk.id.size() + 1, ids.size())))
    if (ids.starts_with(chunk.id)) return true;
  return false;
}

std::string describeChunk(const Chunk& chunk) {
  std::string name = chunk.id;
  std::erase_if(name, [](char letter) { return static_cast<signed char>(letter) <= ' '; });
  return "chunk " + name;
}

std::vector<Chunk> lastingChunks(std::vector<Chunk> chunks) {
  std::erase_if(chunks, [](const Chunk& chunk) {
    return isChunkAmong(chunk,
                        "fmt ,fact,data,ds64,"             // written anew
                        "JUNK,junk,PAD ,FLLR,"             // padding
                        "PEAK,levl,ovwf,DGDA,LGWV,MD5 ");  // peaks, overviews and checksums
  });
  return chunks;
}

bool isWav(const Bytes& file) {
  const std::string form = file.slice(0, 4);
  return (form == "RIFF" || form == "RIFX" || form == "RF64" || form == "BW64") && file.slice(8, 4) == "WAVE";
}

Riff parseRiff(const Bytes& file) { return Parser{file}.parse(); }

std::string describeCutOff(std::uint64_t bytes, std::uint64_t declared) {
  return "is cut off: " + std::to_string(bytes) + " of " + std::to_string(declared) + " bytes of audio are there";
}

bool isList(const Bytes& file, const Chunk& chunk, std::string_view type) {
  return chunk.id == "LIST" && chunk.body.size >= 4 && file.slice(chunk.body.offset, 4) == type;
}

std::vector<ListEntry> parseList(std::string_view list, ByteOrder order) {
  std::vector<ListEntry> entries;
  for (std::size_t at = 4; at + kHeaderBytes <= list.size();) {
    const std::size_t size = order.read(list, at + 4, 4);
    entries.push_back({list.substr(at, 4), list.substr(at + kHeaderBytes, size)});
    at += kHeaderBytes + size;
    if (size % 2 == 1 && at < list.size() && list[at] == '\0') ++at;
  }
  return entries;
}

std::string makeChunk(std::string_view id, const std::string& body, ByteOrder order) {
  return std::string{id} + order.write(body.size(), 4) + body + std::string(body.size() % 2, '\0');
}

}  // namespace bandpress
