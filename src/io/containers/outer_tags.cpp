#include "io/containers/outer_tags.h"

namespace bandpress {

std::uint64_t id3Size(std::string_view header) {
  constexpr std::uint64_t kHasFooter = 0x10;
  if (header.size() < kId3HeaderBytes || !header.starts_with("ID3")) return 0;
  std::uint64_t size = 0;
  for (std::size_t i = 6; i < kId3HeaderBytes; ++i) size = size << 7U | (ByteOrder{}.read(header, i, 1) & 0x7FU);
  return size + kId3HeaderBytes * ((ByteOrder{}.read(header, 5, 1) & kHasFooter) != 0 ? 2 : 1);
}

std::uint64_t afterId3Tags(const Bytes& file, std::uint64_t at) {
  while (const std::uint64_t size = id3Size(file.slice(at, kId3HeaderBytes))) at += size;
  return at;
}

std::string readId3v1(const Bytes& file) {
  constexpr std::size_t kTagBytes = 128;
  const std::string last = file.size() < kTagBytes ? "" : file.slice(file.size() - kTagBytes, kTagBytes);
  return last.starts_with("TAG") ? last : "";
}

ByteRange findApeTag(const Bytes& file) {
  constexpr std::size_t kSizeAt = 12;
  constexpr std::size_t kFlagsAt = 20;
  const std::uint64_t end = file.size() - readId3v1(file).size();
  const std::string footer = end < kApeFooterBytes ? "" : file.slice(end - kApeFooterBytes, kApeFooterBytes);
  // The top flag tells of a header, which is as large as the footer and is not counted.
  const std::uint64_t size =
      ByteOrder{}.read(footer, kSizeAt, 4) + (ByteOrder{}.read(footer, kFlagsAt, 4) >> 31U) * kApeFooterBytes;
  if (!footer.starts_with("APETAGEX") || size < kApeFooterBytes || size > end) return {end, 0};
  return {end - size, size};
}

}  // namespace bandpress
