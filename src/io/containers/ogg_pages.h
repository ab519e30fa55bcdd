// The pages of an Ogg file (RFC 3533), through libogg, and the header packets on the first of them.
#pragma once

#include <ogg/ogg.h>

#include <optional>
#include <string>
#include <vector>

#include "io/system/descriptor.h"

namespace bandpress {

class OggPages : Pinned {
 public:
  explicit OggPages(const Bytes& file) : file_{file} { ogg_sync_init(&sync_); }
  ~OggPages() override { ogg_sync_clear(&sync_); }

  /// Skips what is damaged. The page lasts until the next call. False at the end.
  bool next(ogg_page& page);
  /// Of the last page.
  [[nodiscard]] std::uint64_t end() const { return end_; }

 private:
  const Bytes& file_;
  ogg_sync_state sync_{};
  std::uint64_t fed_ = 0;
  std::uint64_t end_ = 0;
};

/// Makes packets of pages, or pages of packets.
struct OggStream : Pinned {
  explicit OggStream(int serial) { ogg_stream_init(&state, serial); }
  ~OggStream() override { ogg_stream_clear(&state); }

  /// Those that are full, or with `all` also the rest.
  void appendPages(const Descriptor& file, bool all);

  ogg_stream_state state{};
};

inline std::string_view textOf(const unsigned char* bytes, long count) {
  return {reinterpret_cast<const char*>(bytes), static_cast<std::size_t>(count)};
}

struct OggHeaders {
  /// The first names the codec, and the second holds the tags. None for a file that is not Ogg.
  std::vector<std::string> packets;
  std::uint64_t end = 0;  ///< where the audio's pages start

  [[nodiscard]] bool isOpus() const { return startsWith("OpusHead"); }
  [[nodiscard]] bool isVorbis() const { return startsWith("\1vorbis"); }
  [[nodiscard]] bool isFlac() const { return startsWith("\177FLAC"); }
  /// The bytes of the second packet before its Vorbis comment.
  [[nodiscard]] std::size_t commentAt() const { return isOpus() ? 8 : isVorbis() ? 7 : isFlac() ? 4 : 0; }
  /// In kbit/s: what a Vorbis encoder aimed at, or else the mean of a file of this size and length.
  [[nodiscard]] double bitrate(std::uint64_t fileBytes, Seconds length) const;
  [[nodiscard]] bool startsWith(std::string_view mark) const {
    return !packets.empty() && packets[0].starts_with(mark);
  }
};

/// Of the file's first stream; as many packets as are whole.
OggHeaders readOggHeaders(const Bytes& file);

/// Gives the stream a serial number that follows from its content, so that a run repeats to the byte while different
/// files can still be chained.
void numberOgg(const Descriptor& file);

/// libsndfile silently stops where a file is cut off, and at the end of the first of several chained streams.
std::optional<std::string> describeUnreadOgg(const Bytes& file);

constexpr const char* kDamagedOgg = "is damaged or cut off; what can be decoded is read";

}  // namespace bandpress
