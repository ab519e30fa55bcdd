#include "io/containers/ogg_pages.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

namespace bandpress {

namespace {

constexpr ByteOrder kOggOrder{};
constexpr std::size_t kPageFlagsAt = 5;
constexpr std::uint64_t kContinuedFlag = 1;
constexpr std::uint64_t kFirstPageFlag = 2;
constexpr std::uint64_t kLastPageFlag = 4;
constexpr std::size_t kSerialAt = 14;
constexpr std::size_t kSequenceAt = 18;
constexpr std::size_t kChecksumAt = 22;
constexpr std::size_t kPageHeaderBytes = 27;
/// Of segments on a page, and of bytes in a segment. A packet ends with the first segment that is not full.
constexpr std::size_t kFull = 255;
constexpr std::uint64_t kMostHeaderBytes = std::uint64_t{64} << 20U;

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
  const std::size_t segments = kOggOrder.read(file.slice(at, kPageHeaderBytes), kPageHeaderBytes - 1, 1);
  std::size_t size = kPageHeaderBytes + segments;
  for (const char length : file.slice(at + kPageHeaderBytes, segments)) size += static_cast<std::uint8_t>(length);
  return file.slice(at, 4) == "OggS" && at + size <= file.size() ? file.slice(at, size) : "";
}

std::size_t segmentsOf(std::string_view page) { return kOggOrder.read(page, kPageHeaderBytes - 1, 1); }

/// Returns the checksum that it has put into the page.
std::uint32_t seal(std::string& page) {
  const std::uint32_t sum = checksum(page.replace(kChecksumAt, 4, 4, '\0'));
  page.replace(kChecksumAt, 4, kOggOrder.write(sum, 4));
  return sum;
}

std::size_t countOfHeaders(const OggHeaders& headers) {
  constexpr std::size_t kFlacCountAt = 7;
  if (headers.isFlac()) return 1 + std::max<std::size_t>(1, ByteOrder{true}.read(headers.packets[0], kFlacCountAt, 2));
  return headers.isVorbis() ? 3 : 2;
}

/// Pages that hold nothing else, and lack their numbers and checksums.
std::vector<std::string> pagesOf(std::string_view packet, bool isFirst) {
  std::vector<std::string> pages;
  for (bool ends = false; !ends;) {
    const std::string_view body = packet.substr(0, kFull * kFull);
    packet.remove_prefix(body.size());
    ends = body.size() < kFull * kFull;
    std::string lengths(body.size() / kFull, static_cast<char>(kFull));
    if (ends) lengths += static_cast<char>(body.size() % kFull);
    std::string page = "OggS";
    page += kOggOrder.write(0, 1) + kOggOrder.write(!pages.empty() ? kContinuedFlag : isFirst ? kFirstPageFlag : 0, 1);
    page += kOggOrder.write(ends ? 0 : UINT64_MAX, 8);  // the position: none where no packet ends
    page.resize(kPageHeaderBytes - 1);
    pages.push_back(page.append(kOggOrder.write(lengths.size(), 1)).append(lengths).append(body));
  }
  return pages;
}

}  // namespace

double OggHeaders::nominalBitrate() const {
  constexpr std::size_t kNominalAt = 20;
  return isVorbis() ? std::max(0, static_cast<std::int32_t>(kOggOrder.read(packets[0], kNominalAt, 4))) / 1000.0 : 0.0;
}

OggHeaders readOggHeaders(const Bytes& file, std::uint64_t at) {
  OggHeaders headers{{}, at};
  std::string packet;
  while (headers.packets.size() < countOfHeaders(headers) && headers.end - at < kMostHeaderBytes) {
    const std::string page = pageAt(file, headers.end);
    if (page.empty()) break;
    headers.end += page.size();
    std::size_t done = kPageHeaderBytes + segmentsOf(page);
    for (const char byte : page.substr(kPageHeaderBytes, segmentsOf(page))) {
      const std::size_t length = static_cast<std::uint8_t>(byte);
      packet.append(page, std::min(done, page.size()), length);
      done += length;
      if (length < kFull) headers.packets.push_back(std::exchange(packet, {}));
    }
  }
  return headers;
}

std::string patchedFirstPage(const Bytes& file, std::size_t at, const std::string& bytes) {
  std::string page = pageAt(file, 0);
  at += kPageHeaderBytes + segmentsOf(page);
  if (at + bytes.size() <= page.size()) seal(page.replace(at, bytes.size(), bytes));
  return page;
}

void rebuildOgg(const Descriptor& file, const OggHeaders& headers) {
  std::uint64_t size = 0;
  std::uint64_t sequence = 0;
  std::uint32_t total = 0;
  const auto put = [&](std::string page) {
    total += seal(page.replace(kSerialAt, 4, 4, '\0').replace(kSequenceAt, 4, kOggOrder.write(sequence++, 4)));
    file.writeAt(size, page);
    size += page.size();
  };
  for (const std::string& packet : headers.packets)
    for (const std::string& page : pagesOf(packet, size == 0)) put(page);
  std::uint64_t at = headers.end;
  for (std::string page = pageAt(file, at); !page.empty(); page = pageAt(file, at += page.size())) put(page);
  if (::ftruncate(file.number(), static_cast<off_t>(size)) != 0) throwSystemError(file.name(), "write");

  at = 0;
  for (std::string page = pageAt(file, at); !page.empty(); page = pageAt(file, at += page.size())) {
    seal(page.replace(kSerialAt, 4, kOggOrder.write(total >> 1U, 4)));
    file.writeAt(at, std::string_view{page}.substr(0, kPageHeaderBytes));
  }
}

void trimOpusToNothing(const Descriptor& file, std::uint64_t at) {
  constexpr std::size_t kPositionAt = 6;
  constexpr std::size_t kPreSkipAt = 10;
  const OggHeaders headers = readOggHeaders(file, at);
  std::string page = pageAt(file, headers.end);
  seal(page.replace(kPositionAt, 8, kOggOrder.write(kOggOrder.read(headers.packets.at(0), kPreSkipAt, 2), 8)));
  file.writeAt(headers.end, page);
}

std::optional<std::string> describeUnreadOgg(const Bytes& file) {
  std::uint64_t at = 0;
  for (std::string page = pageAt(file, at); !page.empty(); page = pageAt(file, at)) {
    at += page.size();
    if ((kOggOrder.read(page, kPageFlagsAt, 1) & kLastPageFlag) == 0) continue;
    if (pageAt(file, at).empty()) return {};
    return "holds several Ogg streams; only the first is read";
  }
  return "is damaged or cut off; what can be decoded is read";
}

}  // namespace bandpress
