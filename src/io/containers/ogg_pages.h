// The pages of an Ogg file (RFC 3533), and the header packets on the first of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/system/descriptor.h"

namespace bandpress {

struct OggHeaders {
  /// The first names the codec, and the second holds the tags. None for a file that is not Ogg.
  std::vector<std::string> packets;
  std::uint64_t end = 0;  ///< where the audio's pages start

  [[nodiscard]] bool isOpus() const { return startsWith("OpusHead"); }
  [[nodiscard]] bool isVorbis() const { return startsWith("\1vorbis"); }
  [[nodiscard]] bool isFlac() const { return startsWith("\177FLAC"); }
  /// The bytes of the second packet before its Vorbis comment.
  [[nodiscard]] std::size_t commentAt() const { return isOpus() ? 8 : isVorbis() ? 7 : isFlac() ? 4 : 0; }
  /// What a Vorbis encoder aimed at, in kbit/s, or 0.
  [[nodiscard]] double nominalBitrate() const;
  [[nodiscard]] bool startsWith(std::string_view mark) const {
    return !packets.empty() && packets[0].starts_with(mark);
  }
};

// The fields of an Opus header (RFC 7845).
constexpr std::size_t kOpusChannelsAt = 9;
constexpr std::size_t kOpusRateAt = 12;
constexpr std::size_t kOpusFamilyAt = 18;
constexpr std::size_t kOpusMappingAt = 21;
enum class OpusFamily : std::uint8_t { Plain, Surround, Ambisonic, Projected, Discrete = 255 };

/// Of the stream that starts here; as many packets as are whole.
OggHeaders readOggHeaders(const Bytes& file, std::uint64_t at = 0);

/// The file's first page, with these bytes in the place of as many of its packet.
std::string patchedFirstPage(const Bytes& file, std::size_t at, const std::string& bytes);

/// Writes the headers at the file's start, and moves the audio's pages down to them from `headers.end`.
/// libsndfile draws the serial number from the clock. This gives one that follows from the content, so that a run
/// repeats to the byte while different files can still be chained.
void rebuildOgg(const Descriptor& file, const OggHeaders& headers);

/// For Opus of one page of audio, whose stream starts here: has the page end where the decoder's lead-in does.
void trimOpusToNothing(const Descriptor& file, std::uint64_t at);

/// libsndfile silently stops where a file is cut off, and at the end of the first of several chained streams.
std::optional<std::string> describeUnreadOgg(const Bytes& file);

}  // namespace bandpress
