// What the reading and the writing of ID3v2 share.
#pragma once

#include <taglib/chapterframe.h>
#include <taglib/id3v2tag.h>
#include <taglib/privateframe.h>
#include <taglib/tbytevectorstream.h>
#include <taglib/tfile.h>

#include "io/tags/frame_fields.h"
#include "io/tags/taglib_types.h"

namespace bandpress {

/// TagLib parses tags only out of a File, which must outlive them.
class FileInMemory final : private TagLib::ByteVectorStream, public TagLib::File {
 public:
  explicit FileInMemory(std::string_view bytes)
      : ByteVectorStream{toBytes(bytes)}, File{static_cast<ByteVectorStream*>(this)} {}

  [[nodiscard]] TagLib::Tag* tag() const override { return nullptr; }
  [[nodiscard]] TagLib::AudioProperties* audioProperties() const override { return nullptr; }
  bool save() override { return false; }
};

/// TagLib names the values of a frame only as part of a tag.
inline Tags tagsIn(TagLib::ID3v2::Frame& frame) {
  TagLib::ID3v2::Tag alone;
  alone.addFrame(&frame);
  const TagLib::PropertyMap properties = alone.properties();
  alone.removeFrame(&frame, false);
  return fromProperties(properties);
}

inline bool isFrameAmong(const TagLib::ID3v2::Frame& frame, std::string_view ids) {
  return ids.find(fromBytes(frame.frameID())) != std::string_view::npos;
}

inline std::string describeFrame(const TagLib::ID3v2::Frame& frame) {
  return "ID3 frame " + fromBytes(frame.frameID());
}

/// Whether a frame that is no text gives the loudness, or places in the encoded bytes.
inline bool isStaleFrame(const TagLib::ID3v2::Frame& frame) {
  if (const auto* own = dynamic_cast<const TagLib::ID3v2::PrivateFrame*>(&frame))
    return own->owner() == "PeakValue" || own->owner() == "AverageLevel";
  return isFrameAmong(frame, "RVA2 RVAD XRVA RGAD MLLT ASPI SEEK");
}

inline Marker markerOf(const TagLib::ID3v2::ChapterFrame& chapter, Hertz rate) {
  const TagLib::ID3v2::FrameList titles = chapter.embeddedFrameList("TIT2");
  return {frameAt(milliseconds(chapter.startTime()), rate), frameAt(milliseconds(chapter.endTime()), rate),
          titles.isEmpty() ? "" : fromText(titles.front()->toString())};
}

}  // namespace bandpress
