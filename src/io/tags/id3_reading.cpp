#include <taglib/apetag.h>
#include <taglib/attachedpictureframe.h>
#include <taglib/id3v1tag.h>

#include "io/codecs/mpeg_frames.h"
#include "io/tags/id3.h"
#include "io/tags/id3_frames.h"

namespace bandpress {

namespace {

namespace id3 = TagLib::ID3v2;

void takeFrame(id3::Frame& frame, Hertz rate, Metadata& metadata) {
  if (const auto* picture = dynamic_cast<const id3::AttachedPictureFrame*>(&frame)) {
    metadata.pictures.push_back({fromBytes(picture->picture()), fromText(picture->mimeType()),
                                 static_cast<int>(picture->type()), fromText(picture->description())});
  } else if (const auto* chapter = dynamic_cast<const id3::ChapterFrame*>(&frame)) {
    metadata.markers.push_back(markerOf(*chapter, rate));
    for (const id3::Frame* part : chapter->embeddedFrameList())
      if (part->frameID() != "TIT2") metadata.onlyInId3.push_back(describeFrame(*part) + " of a chapter");
  } else if (frame.frameID() != "CTOC" && tagsIn(frame).empty()) {
    metadata.onlyInId3.push_back(describeFrame(frame));
  }
}

/// The tag's footer ends at `end`.
Metadata readApeTag(const Bytes& file, std::uint64_t end) {
  constexpr std::size_t kFooterBytes = 32;
  constexpr std::size_t kSizeAt = 12;
  const std::string footer = end < kFooterBytes ? "" : file.slice(end - kFooterBytes, kFooterBytes);
  const std::uint64_t size = ByteOrder{}.read(footer, kSizeAt, 4);
  if (!footer.starts_with("APETAGEX") || size < kFooterBytes || size > std::min(end, kMostTagBytes)) return {};
  FileInMemory memory{file.slice(end - size, size)};
  const TagLib::APE::Tag tag{&memory, static_cast<long>(size - kFooterBytes)};
  Metadata metadata{fromProperties(tag.properties())};
  for (const auto& [key, item] : tag.itemListMap()) {
    if (item.type() == TagLib::APE::Item::Text) continue;
    // A picture follows the name of its file.
    const std::string name = upperCase(fromText(key));
    std::string data = fromBytes(item.binaryData());
    data.erase(0, data.find('\0') + 1);
    if (const std::string type = mimeTypeOf(data); name.starts_with("COVER ART") && !type.empty())
      metadata.pictures.push_back({data, type, name.ends_with("(FRONT)") ? Artwork::kFrontCover : 0});
    else
      metadata.untranslated.push_back(name);
  }
  return metadata;
}

}  // namespace

Metadata parseId3(const std::string& tag, Hertz rate) {
  if (!tag.starts_with("ID3")) return {};
  FileInMemory memory{tag};
  const id3::Tag parsed{&memory, 0};
  Metadata metadata{.tags = fromProperties(parsed.properties()), .id3 = tag};
  for (id3::Frame* frame : parsed.frameList()) takeFrame(*frame, rate, metadata);
  return metadata;
}

Metadata readTrailingTags(const Bytes& file) {
  const std::string last = readId3v1(file);
  Metadata metadata = readApeTag(file, file.size() - last.size());
  if (last.empty()) return metadata;
  FileInMemory memory{last};
  metadata.fillFrom({fromProperties(TagLib::ID3v1::Tag{&memory, 0}.properties())});
  return metadata;
}

}  // namespace bandpress
