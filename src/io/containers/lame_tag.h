// The first frame of an MP3 file, in which LAME states the length, a table for seeking, and checksums.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace bandpress {

/// Follows a stream that several encoders have made, and corrects what the first of them says of it.
class LameTag {
 public:
  /// Each whole frame of audio, in order.
  void count(std::string_view frame);
  /// `padding` is the number of samples that the last encoder added at the end.
  [[nodiscard]] std::string corrected(std::string tagFrame, int padding) const;

 private:
  std::uint64_t frames_ = 0;
  std::uint64_t bytes_ = 0;
  unsigned checksum_ = 0;
  std::uint64_t stride_ = 1;
  std::vector<std::uint64_t> offsets_;  ///< of each `stride_`th frame
};

}  // namespace bandpress
