#include "io/tags/id3.h"

#include "io/codecs/mpeg_frames.h"
#include "io/codecs/sound_file.h"

namespace bandpress {

namespace {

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
