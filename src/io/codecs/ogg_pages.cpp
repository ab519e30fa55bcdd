#include "io/codecs/ogg_pages.h"

#include <array>

namespace bandpress {

namespace {

// The page header of RFC 3533.
constexpr std::size_t kFlagsAt = 5;
constexpr std::uint64_t kLastPageFlag = 4;
constexpr std::size_t kSerialAt = 14;
constexpr std::size_t kChecksumAt = 22;
constexpr std::size_t kHeaderBytes = 27;

std::uint32_t checksum(std::string_view page) {
  static constexpr auto kTable = [] {
    std::array<std::uint32_t, 256> table{};
    for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
      std::uint32_t rest = byte << 24U;
      for (int bit = 0; bit < 8; ++bit) rest = rest << 1U ^ (rest >> 31U) * 0x04C11DB7U;
      table[byte] = rest;
    }
    return table;
  }();
  std::uint32_t sum = 0;
  for (const char byte : page) sum = sum << 8U ^ kTable[sum >> 24U ^ static_cast<std::uint8_t>(byte)];
  return sum;
}

/// Nothing where no whole page starts.
std::string pageAt(const Bytes& file, std::uint64_t at) {
  const std::size_t segments = ByteOrder{}.read(file.slice(at, kHeaderBytes), kHeaderBytes - 1, 1);
  std::size_t size = kHeaderBytes + segments;
  for (const char length : file.slice(at + kHeaderBytes, segments)) size += static_cast<std::uint8_t>(length);
  return file.slice(at, 4) == "OggS" && at + size <= file.size() ? file.slice(at, size) : "";
}

/// Returns the sum of the pages' new checksums.
std::uint32_t stampPages(const Descriptor& file, std::uint32_t serial) {
  std::uint32_t total = 0;
  std::uint64_t at = 0;
  for (std::string page = pageAt(file, at); !page.empty(); page = pageAt(file, at)) {
    page.replace(kSerialAt, 4, ByteOrder{}.write(serial, 4)).replace(kChecksumAt, 4, 4, '\0');
    const std::uint32_t sum = checksum(page);
    file.writeAt(at, page.replace(kChecksumAt, 4, ByteOrder{}.write(sum, 4)).substr(0, kHeaderBytes));
    total += sum;
    at += page.size();
  }
  return total;
}

}  // namespace

void fixOggSerial(const Descriptor& file) { stampPages(file, stampPages(file, 0) >> 1U); }

void warnOfUnreadOgg(const Descriptor& file, Warnings& warnings) {
  std::uint64_t at = 0;
  for (std::string page = pageAt(file, at); !page.empty(); page = pageAt(file, at)) {
    at += page.size();
    if ((ByteOrder{}.read(page, kFlagsAt, 1) & kLastPageFlag) == 0) continue;
    if (!pageAt(file, at).empty()) warnings.add(file.name() + ": holds several Ogg streams; only the first is read");
    return;
  }
  warnings.add(file.name() + ": is damaged or cut off; what can be decoded is read");
}

}  // namespace bandpress
