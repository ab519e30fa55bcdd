// A libFuzzer target for our parsers of WAV and the other containers. `./dev fuzz` builds and runs it.
#include <cstdlib>

#include "bandpress/core/error.h"

#include "io/wav/containers.h"
#include "io/wav/wav_format.h"
#include "io/wav/wav_metadata.h"

namespace {

using namespace bandpress;

class Memory final : public Bytes {
 public:
  explicit Memory(std::string_view bytes) : bytes_{bytes} {}

  [[nodiscard]] std::uint64_t size() const override { return bytes_.size(); }
  std::size_t readAt(std::uint64_t offset, void* to, std::size_t count) const override {
    return offset < bytes_.size() ? bytes_.copy(static_cast<char*>(to), count, offset) : 0;
  }

 private:
  std::string_view bytes_;
};

void require(bool holds) {
  if (!holds) std::abort();
}

bool isInside(ByteRange range, const Bytes& file) {
  return range.offset <= file.size() && range.size <= file.size() - range.offset;
}

void parse(const Bytes& file) {
  Riff riff = isWav(file) ? parseRiff(file) : parseW64(file);
  require(isInside(riff.audio, file));
  for (const Chunk& chunk : riff.chunks) require(chunk.id.size() == 4 && isInside(chunk.body, file));
  for (const Chunk& chunk : lastingChunks(riff))
    require(refreshedStart(file, chunk, riff.order).size() <= chunk.body.size);
  require(makeInfoChunk(readInfoTags(file, riff)).size() % 2 == 0);
  const WavFormat wav = parseWavFormat(file, riff);
  require(wav.format.channels > 0);
  if (!wav.coding) return;
  const std::size_t width = wav.coding->width;
  require(wav.coding->isFloat ? width == 4 || width == 8 : width >= 1 && width <= 8);
  require(!wav.coding->lowAligned || width == 4);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const Memory file{{reinterpret_cast<const char*>(data), size}};
  try {
    if (isWav(file) || isW64(file)) parse(file);
    require(findAiffTag(file).value_or(0) <= size);
    if (const auto repair = repairCaf(file)) require(repair->header.size() <= size);
  } catch (const Error& refusal) {
    require(*refusal.what() != '\0');
  }
  return 0;
}
