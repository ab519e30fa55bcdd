#include "io/tags/id3.h"

#include "io/codecs/sound_file.h"

namespace bandpress {

namespace {

constexpr std::size_t kHeaderBytes = 10;
constexpr std::size_t kVersionOneBytes = 128;
/// Only pictures make a tag large.
constexpr std::uint64_t kMostTagBytes = std::uint64_t{32} << 20U;

/// libsndfile knows every version and text encoding of ID3, but only in MP3. So it is shown a moment of silent MP3.
Tags parse(const Descriptor& file, std::string versionTwo, const std::string& versionOne) {
  constexpr std::size_t kFrameBytes = 417;  // 128 kbit/s at 44.1 kHz
  for (int frame = 0; frame < 4; ++frame) versionTwo.append("\xFF\xFB\x90").append(kFrameBytes - 3, '\0');
  const SoundFile sound{file, versionTwo + versionOne, {}};
  return sound.handle() == nullptr ? Tags{} : sound.tags();
}

std::string tagAt(const Bytes& file, std::uint64_t at) {
  const std::uint64_t size = id3Size(file, at);
  return size <= kMostTagBytes && at + size <= file.size() ? file.slice(at, size) : "";
}

}  // namespace

std::uint64_t id3Size(const Bytes& file, std::uint64_t at) {
  constexpr std::uint64_t kHasFooter = 0x10;
  const std::string header = file.slice(at, kHeaderBytes);
  if (header.size() < kHeaderBytes || !header.starts_with("ID3")) return 0;
  std::uint64_t size = 0;
  for (std::size_t i = 6; i < kHeaderBytes; ++i) size = size << 7U | (ByteOrder{}.read(header, i, 1) & 0x7FU);
  return size + kHeaderBytes * ((ByteOrder{}.read(header, 5, 1) & kHasFooter) != 0 ? 2 : 1);
}

Tags readMpegTags(const Descriptor& file) {
  const std::string last =
      file.slice(file.size() - std::min<std::uint64_t>(file.size(), kVersionOneBytes), kVersionOneBytes);
  return parse(file, tagAt(file, 0), last.starts_with("TAG") ? last : "");
}

Tags readId3Chunk(const Descriptor& file, std::uint64_t offset) {
  const std::string tag = tagAt(file, offset);
  return tag.empty() ? Tags{} : parse(file, tag, "");
}

}  // namespace bandpress
