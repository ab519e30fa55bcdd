// What a file says about its audio, in a form that belongs to no one type of file.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bandpress/core/units.h"

#include "io/system/bytes.h"

namespace bandpress {

/// Values in UTF-8, by TagLib's names, which are those of Vorbis comments: TITLE, ALBUMARTIST, LOOPSTART.
using Tags = std::map<std::string, std::vector<std::string>>;

struct Artwork {
  static constexpr int kFrontCover = 3;

  std::string data;
  std::string mimeType;
  int type = kFrontCover;  ///< as ID3 and FLAC number them
  std::string description{};
  // Only FLAC and Ogg state these, and 0 is "not known".
  int width = 0;
  int height = 0;
  int depth = 0;
  int colours = 0;
};

/// A cue point, or with an end a chapter or region.
struct Marker {
  FrameCount start = 0;
  std::optional<FrameCount> end{};
  std::string title{};
};

struct Metadata {
  Tags tags{};
  std::vector<Artwork> pictures{};
  std::vector<Marker> markers{};
  std::string id3{};                        ///< the whole ID3v2 tag, for a type that can take it as it is
  std::vector<std::string> onlyInId3{};     ///< names what that tag holds beyond the members above
  std::vector<std::string> untranslated{};  ///< names what only the file's own type can hold
  std::vector<std::string> onlyInMp4{};     ///< the same, for any type that is MP4 inside

  /// Takes the tags of `other` whose names are new, and its pictures and markers if there are none.
  void fillFrom(Metadata other);
  /// As the tags LOOPSTART and LOOPLENGTH, unless those are there. `end` is the first frame after the loop.
  void setLoop(FrameCount start, FrameCount end);
};

/// The loop that the tags state in frames.
std::optional<Marker> loopOf(const Tags& tags);
bool isLoopTag(std::string_view name);

/// What iTunes notes of its encoder's padding, in frames.
struct StatedPadding {
  FrameCount lead, frames;
};
std::optional<StatedPadding> parseItunesPadding(std::string_view note);

/// The name in Tags for one that people or other programs use: "track" is TRACKNUMBER.
std::string usualTagName(std::string_view name);

/// For a type with one value to a name.
std::string joined(const std::vector<std::string>& values);

/// "image/png" and so on; empty for bytes that are no picture.
std::string mimeTypeOf(std::string_view picture);

/// Only pictures make tags large.
constexpr std::uint64_t kMostTagBytes = std::uint64_t{64} << 20U;
/// As much of the range as is in the file, and within that limit.
std::string sliceOfTags(const Bytes& file, ByteRange range);

}  // namespace bandpress
