#include "io/tags/mp4.h"

#include <taglib/mp4file.h>

#include <algorithm>

#include "bandpress/core/text.h"

#include "io/containers/contents.h"
#include "io/tags/taglib_stream.h"
#include "io/tags/taglib_types.h"

namespace bandpress {

namespace {

namespace mp4 = TagLib::MP4;

constexpr const char* kCovers = "covr";

std::optional<mp4::ItemMap> itemsOf(const Descriptor& file) {
  if (file.slice(4, 4) != "ftyp") return {};
  TagLibStream stream{file};
  const mp4::File parsed{&stream, false};
  stream.check();
  if (!parsed.isValid() || parsed.tag() == nullptr) return {};
  return parsed.tag()->itemMap();
}

/// The text of one item, by our names; nothing if it is none. TagLib knows only some of the freely named ones.
Tags tagsOfItem(const TagLib::String& key, const mp4::Item& item) {
  mp4::Tag alone;
  alone.setItem(key, item);
  Tags known = fromProperties(alone.properties());
  const std::string name = fromText(key);
  if (!known.empty() || !name.starts_with("----:") || item.toStringList().isEmpty()) return known;
  return {{upperCase(name.substr(name.rfind(':') + 1)), fromTexts(item.toStringList())}};
}

void addItem(const std::string& name, const std::vector<std::string>& values, mp4::ItemMap& items) {
  TagLib::StringList texts;
  for (const std::string& value : values) texts.append(toText(value));
  TagLib::PropertyMap property;
  property.insert(toText(name), texts);
  mp4::Tag alone;
  alone.setProperties(property);
  // Some items hold only a number, and would change other text.
  if (fromProperties(alone.properties()) == Tags{{name, values}})
    for (const auto& [key, item] : alone.itemMap()) items[key] = item;
  else
    items[toText("----:com.apple.iTunes:" + name)] = texts;
}

mp4::CoverArtList coversOf(const std::vector<Artwork>& pictures, Revision& revision) {
  static const std::map<std::string, mp4::CoverArt::Format> kFormats{{"image/jpeg", mp4::CoverArt::JPEG},
                                                                     {"image/png", mp4::CoverArt::PNG},
                                                                     {"image/bmp", mp4::CoverArt::BMP},
                                                                     {"image/gif", mp4::CoverArt::GIF}};
  mp4::CoverArtList covers;
  for (const Artwork& picture : pictures) {
    const auto format = kFormats.find(mimeTypeOf(picture.data));
    if (format == kFormats.end())
      revision.note(Loss::NoPlace, "a picture that is no JPEG, PNG, GIF or BMP");
    else if (picture.type == Artwork::kFrontCover)
      covers.prepend({format->second, toBytes(picture.data)});
    else
      covers.append({format->second, toBytes(picture.data)});
  }
  return covers;
}

}  // namespace

std::optional<Metadata> readMp4Tags(const Descriptor& file) {
  const std::optional<mp4::ItemMap> items = itemsOf(file);
  if (!items) return {};
  Metadata metadata;
  for (const auto& [key, item] : *items) {
    Tags tags = tagsOfItem(key, item);
    if (tags.empty() && key != kCovers) metadata.onlyInMp4.push_back(fromText(key));
    metadata.tags.merge(tags);
    for (const mp4::CoverArt& cover : item.toCoverArtList()) {
      const std::string data = fromBytes(cover.data());
      metadata.pictures.push_back({data, mimeTypeOf(data), metadata.pictures.empty() ? Artwork::kFrontCover : 0});
    }
  }
  return metadata;
}

std::function<void(const Descriptor&)> mp4Tagger(const Metadata& metadata, Revision& revision) {
  revision.noteNoPlace(metadata.onlyInId3);
  mp4::ItemMap items;
  Tags lacking = metadata.tags;
  const std::optional<mp4::ItemMap> own =
      revision.original() != nullptr ? itemsOf(*revision.original()->file) : std::nullopt;
  for (const auto& [key, item] : own.value_or(mp4::ItemMap{})) {
    const Tags tags = tagsOfItem(key, item);
    if (key == kCovers || !std::ranges::includes(metadata.tags, tags)) continue;
    items[key] = item;
    for (const auto& tag : tags) lacking.erase(tag.first);
  }
  for (const auto& [name, values] : lacking) addItem(name, values, items);
  if (const mp4::CoverArtList covers = coversOf(metadata.pictures, revision); !covers.isEmpty())
    items[kCovers] = covers;
  return [items](const Descriptor& file) {
    if (items.isEmpty()) return;
    TagLibStream stream{file};
    mp4::File parsed{&stream, false};
    const bool isOpen = parsed.isValid() && parsed.tag() != nullptr;
    for (const auto& [key, item] : isOpen ? items : mp4::ItemMap{}) parsed.tag()->setItem(key, item);
    const bool isSaved = isOpen && parsed.save();
    stream.check();
    if (!isSaved) throw Error{file.name() + ": cannot write its tags"};
  };
}

}  // namespace bandpress
