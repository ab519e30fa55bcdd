#include <taglib/apetag.h>
#include <taglib/attachedpictureframe.h>
#include <taglib/id3v1tag.h>

#include "bandpress/core/text.h"
#include "io/containers/outer_tags.h"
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

Metadata readApeTag(const Bytes& file) {
  const ByteRange range = findApeTag(file);
  if (range.size == 0 || range.size > kMostTagBytes) return {};
  FileInMemory memory{file.slice(range)};
  const TagLib::APE::Tag tag{&memory, static_cast<long>(range.size - kApeFooterBytes)};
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
  const std::uint64_t size = id3Size(tag);
  if (size == 0) return {};
  FileInMemory memory{tag};
  const id3::Tag parsed{&memory, 0};
  Metadata metadata{fromProperties(parsed.properties())};
  // A tag that claims more than it has would swallow the audio after it.
  if (size <= tag.size())
    metadata.id3 = tag.substr(0, size);
  else
    metadata.untranslated.emplace_back("the rest of an ID3 tag that is cut off or too large");
  for (id3::Frame* frame : parsed.frameList()) takeFrame(*frame, rate, metadata);
  return metadata;
}

std::string itunesNoteIn(const Metadata& metadata) {
  for (const char* name : {"COMMENT:ITUNSMPB", "ITUNSMPB"})
    if (metadata.tags.contains(name)) return joined(metadata.tags.at(name));
  return {};
}

Metadata readTrailingTags(const Bytes& file) {
  const std::string last = readId3v1(file);
  Metadata metadata = readApeTag(file);
  if (last.empty()) return metadata;
  FileInMemory memory{last};
  metadata.fillFrom({fromProperties(TagLib::ID3v1::Tag{&memory, 0}.properties())});
  return metadata;
}

}  // namespace bandpress
