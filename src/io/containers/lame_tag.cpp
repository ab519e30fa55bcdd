#include "io/containers/lame_tag.h"

#include <algorithm>
#include <array>

#include "io/containers/mpeg_frames.h"

namespace bandpress {

namespace {

/// CRC-16/ARC.
unsigned withChecksumOf(unsigned checksum, std::string_view bytes) {
  static constexpr auto kRemainders = [] {
    std::array<unsigned, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte) {
      table[byte] = byte;
      for (int bit = 0; bit < 8; ++bit) table[byte] = table[byte] >> 1U ^ ((table[byte] & 1U) != 0 ? 0xA001U : 0U);
    }
    return table;
  }();
  for (const char byte : bytes)
    checksum = checksum >> 8U ^ kRemainders[(checksum ^ static_cast<std::uint8_t>(byte)) & 0xFFU];
  return checksum;
}

}  // namespace

void LameTag::count(std::string_view frame) {
  constexpr std::size_t kMostOffsets = 4096;
  if (offsets_.size() == kMostOffsets) {
    for (std::size_t kept = 0; kept < kMostOffsets / 2; ++kept) offsets_[kept] = offsets_[2 * kept];
    offsets_.resize(kMostOffsets / 2);
    stride_ *= 2;
  }
  if (frames_++ % stride_ == 0) offsets_.push_back(bytes_);
  bytes_ += frame.size();
  checksum_ = withChecksumOf(checksum_, frame);
}

std::string LameTag::corrected(std::string tagFrame, int padding) const {
  // From the word "Xing" or "Info", which follows the frame's head.
  constexpr std::size_t kFramesAt = 8;
  constexpr std::size_t kBytesAt = 12;
  constexpr std::size_t kSeekTableAt = 16;
  constexpr std::size_t kDelaysAt = 141;
  constexpr std::size_t kMusicBytesAt = 148;
  constexpr std::size_t kMusicChecksumAt = 152;
  constexpr std::size_t kTagChecksumAt = 154;
  constexpr ByteOrder kOrderOfTag{true};
  const std::size_t start = listMp3Frames(tagFrame).at(0).headBytes;
  const auto put = [&](std::size_t at, std::uint64_t value, std::size_t width) {
    tagFrame.replace(start + at, width, kOrderOfTag.write(value, width));
  };
  put(kFramesAt, frames_, 4);
  for (const std::size_t at : {kBytesAt, kMusicBytesAt}) put(at, tagFrame.size() + bytes_, 4);
  for (std::uint64_t percent = 0; percent < 100 && bytes_ > 0; ++percent)
    put(kSeekTableAt + percent, 256 * offsets_[frames_ * percent / 100 / stride_] / bytes_, 1);
  put(kDelaysAt, (kOrderOfTag.read(tagFrame, start + kDelaysAt, 3) & 0xFFF000U) | static_cast<unsigned>(padding), 3);
  put(kMusicChecksumAt, checksum_, 2);
  put(kTagChecksumAt, withChecksumOf(0, std::string_view{tagFrame}.substr(0, start + kTagChecksumAt)), 2);
  return tagFrame;
}

}  // namespace bandpress
