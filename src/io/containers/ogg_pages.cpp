#include "io/containers/ogg_pages.h"

#include <algorithm>
#include <new>

namespace bandpress {

namespace {

constexpr ByteOrder kOggOrder{};
constexpr std::size_t kSerialAt = 14;
constexpr std::size_t kChecksumAt = 22;
constexpr std::uint64_t kMostHeaderBytes = std::uint64_t{64} << 20U;

std::size_t countOfHeaders(const OggHeaders& headers) {
  constexpr std::size_t kFlacCountAt = 7;
  if (headers.isFlac()) return 1 + std::max<std::size_t>(1, ByteOrder{true}.read(headers.packets[0], kFlacCountAt, 2));
  return headers.isVorbis() ? 3 : 2;
}

}  // namespace

bool OggPages::next(ogg_page& page) {
  constexpr long kFeedBytes = 16384;
  while (true) {
    const long taken = ogg_sync_pageseek(&sync_, &page);
    end_ += static_cast<std::uint64_t>(std::abs(taken));
    if (taken > 0) return true;
    if (taken < 0) continue;
    char* room = ogg_sync_buffer(&sync_, kFeedBytes);
    if (room == nullptr) throw std::bad_alloc{};
    const std::size_t count = file_.readAt(fed_, room, kFeedBytes);
    if (count == 0) return false;
    fed_ += count;
    ogg_sync_wrote(&sync_, static_cast<long>(count));
  }
}

double OggHeaders::bitrate(std::uint64_t fileBytes, Seconds length) const {
  constexpr std::size_t kNominalAt = 20;
  const auto nominal = isVorbis() ? static_cast<std::int32_t>(kOggOrder.read(packets[0], kNominalAt, 4)) : 0;
  if (nominal > 0) return nominal / 1000.0;
  return length > Seconds{} ? static_cast<double>(fileBytes - end) * 8.0 / 1000.0 / length.value : 0.0;
}

void OggStream::appendPages(const Descriptor& file, bool all) {
  for (ogg_page page{}; (all ? ogg_stream_flush : ogg_stream_pageout)(&state, &page) != 0;)
    file.append(std::string{textOf(page.header, page.header_len)}.append(textOf(page.body, page.body_len)));
}

OggHeaders readOggHeaders(const Bytes& file) {
  OggHeaders headers;
  OggPages pages{file};
  ogg_page page{};
  if (file.slice(0, 4) != "OggS" || !pages.next(page)) return headers;
  OggStream stream{ogg_page_serialno(&page)};
  do {
    ogg_stream_pagein(&stream.state, &page);
    headers.end = pages.end();
    for (ogg_packet packet{}; ogg_stream_packetout(&stream.state, &packet) > 0;)
      headers.packets.emplace_back(textOf(packet.packet, packet.bytes));
  } while (headers.packets.size() < countOfHeaders(headers) && headers.end < kMostHeaderBytes && pages.next(page));
  return headers;
}

void numberOgg(const Descriptor& file) {
  std::uint64_t sum = 0;
  ogg_page page{};
  for (OggPages pages{file}; pages.next(page);)
    sum += kOggOrder.read(textOf(page.header, page.header_len), kChecksumAt, 4);
  const std::string serial = kOggOrder.write(sum & INT32_MAX, 4);
  for (OggPages pages{file}; pages.next(page);) {
    std::ranges::copy(serial, page.header + kSerialAt);
    ogg_page_checksum_set(&page);
    file.writeAt(pages.end() - static_cast<std::uint64_t>(page.header_len + page.body_len),
                 textOf(page.header, page.header_len));
  }
}

std::optional<std::string> describeUnreadOgg(const Bytes& file) {
  OggPages pages{file};
  std::uint64_t whole = 0;
  for (ogg_page page{}; pages.next(page);) {
    whole += static_cast<std::uint64_t>(page.header_len + page.body_len);
    if (whole != pages.end()) break;
    if (ogg_page_eos(&page) == 0) continue;
    if (!pages.next(page)) return {};
    return "holds several Ogg streams; only the first is read";
  }
  return kDamagedOgg;
}

}  // namespace bandpress
