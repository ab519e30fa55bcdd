#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "bandpress/core/stream.h"

namespace bandpress {

struct ByteRange {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
};

/// Bytes that can be read at any place, by any number of threads.
class Bytes : public Pinned {
 public:
  [[nodiscard]] virtual std::uint64_t size() const = 0;
  /// Returns the number of bytes read: fewer than asked only at the end.
  virtual std::size_t readAt(std::uint64_t offset, void* to, std::size_t count) const = 0;

  [[nodiscard]] std::string slice(std::uint64_t offset, std::size_t count) const {
    std::string bytes(count, '\0');
    bytes.resize(readAt(offset, bytes.data(), count));
    return bytes;
  }
  [[nodiscard]] std::string slice(ByteRange range) const { return slice(range.offset, range.size); }
};

/// Reads and writes the unsigned integers of a file.
struct ByteOrder {
  bool big = false;

  /// Bytes past the end count as zero.
  [[nodiscard]] std::uint64_t read(std::string_view bytes, std::size_t offset, std::size_t width) const {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < width && offset + i < bytes.size(); ++i)
      value |= std::uint64_t{static_cast<std::uint8_t>(bytes[offset + i])} << shift(i, width);
    return value;
  }

  [[nodiscard]] std::string write(std::uint64_t value, std::size_t width) const {
    std::string bytes(width, '\0');
    for (std::size_t i = 0; i < width; ++i) bytes[i] = static_cast<char>(value >> shift(i, width));
    return bytes;
  }

 private:
  [[nodiscard]] std::size_t shift(std::size_t index, std::size_t width) const {
    return 8 * (big ? width - 1 - index : index);
  }
};

}  // namespace bandpress
