#include "io/tags/foreign.h"

#include <taglib/asffile.h>
#include <taglib/mp4file.h>
#include <taglib/tfilestream.h>

#include <mutex>

#include "bandpress/core/text.h"
#include "io/tags/taglib_types.h"

namespace bandpress {

namespace {

/// `pictures` is the name under which the tag lists what is read apart.
Metadata textOf(const TagLib::PropertyMap& properties, const std::string& pictures) {
  Metadata metadata{.tags = fromProperties(properties), .untranslated = fromTexts(properties.unsupportedData())};
  std::erase(metadata.untranslated, pictures);
  return metadata;
}

std::optional<Metadata> readMp4(TagLib::IOStream& stream) {
  const TagLib::MP4::File file{&stream, false};
  if (!file.isValid() || file.tag() == nullptr) return {};
  Metadata metadata = textOf(file.tag()->properties(), "covr");
  for (const auto& [key, item] : file.tag()->itemMap()) {
    // TagLib knows only some of the tags that have names of their own.
    const std::string name = fromText(key);
    if (name.starts_with("----:") && !item.toStringList().isEmpty() && std::erase(metadata.untranslated, name) > 0)
      metadata.tags[upperCase(name.substr(name.rfind(':') + 1))] = fromTexts(item.toStringList());
    for (const TagLib::MP4::CoverArt& cover : item.toCoverArtList()) {
      const std::string data = fromBytes(cover.data());
      metadata.pictures.push_back({data, mimeTypeOf(data), metadata.pictures.empty() ? Artwork::kFrontCover : 0});
    }
  }
  return metadata;
}

std::optional<Metadata> readAsf(TagLib::IOStream& stream) {
  const TagLib::ASF::File file{&stream, false};
  if (!file.isValid() || file.tag() == nullptr) return {};
  Metadata metadata = textOf(file.tag()->properties(), "WM/Picture");
  for (const TagLib::ASF::Attribute& attribute : file.tag()->attribute("WM/Picture")) {
    const TagLib::ASF::Picture picture = attribute.toPicture();
    if (!picture.isValid()) continue;
    metadata.pictures.push_back({fromBytes(picture.picture()), fromText(picture.mimeType()),
                                 static_cast<int>(picture.type()), fromText(picture.description())});
  }
  for (const auto& [key, attributes] : file.tag()->attributeListMap()) {
    const std::string name = fromText(key);
    const bool isText = !attributes.isEmpty() && attributes.front().type() == TagLib::ASF::Attribute::UnicodeType;
    if (isText && std::erase(metadata.untranslated, name) > 0)
      metadata.tags.try_emplace(usualTagName(name.substr(name.rfind('/') + 1)), 1,
                                fromText(attributes.front().toString()));
  }
  return metadata;
}

}  // namespace

std::optional<Metadata> readForeignTags(const Descriptor& file) {
  const bool isMp4 = file.slice(4, 4) == "ftyp";
  if (!isMp4 && file.slice(0, 4) != "\x30\x26\xB2\x75") return {};
  static std::mutex mutex;  // duplicates of a descriptor share their position
  const std::scoped_lock lock{mutex};
  TagLib::FileStream stream{duplicate(file.number()), true};
  return isMp4 ? readMp4(stream) : readAsf(stream);
}

}  // namespace bandpress
