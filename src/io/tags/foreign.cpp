#include "io/tags/foreign.h"

#include <taglib/asffile.h>

#include "bandpress/core/text.h"

#include "io/tags/frame_fields.h"
#include "io/tags/taglib_stream.h"
#include "io/tags/taglib_types.h"

namespace bandpress {

std::optional<Metadata> readAsfTags(const Descriptor& file) {
  constexpr const char* kPictures = "WM/Picture";
  if (file.slice(0, 4) != "\x30\x26\xB2\x75") return {};
  TagLibStream stream{file};
  const TagLib::ASF::File parsed{&stream, false};
  stream.check();
  if (!parsed.isValid() || parsed.tag() == nullptr) return {};
  const TagLib::PropertyMap properties = parsed.tag()->properties();
  Metadata metadata{.tags = fromProperties(properties), .untranslated = fromTexts(properties.unsupportedData())};
  std::erase(metadata.untranslated, kPictures);
  for (const TagLib::ASF::Attribute& attribute : parsed.tag()->attribute(kPictures)) {
    const TagLib::ASF::Picture picture = attribute.toPicture();
    if (!picture.isValid()) continue;
    metadata.pictures.push_back({fromBytes(picture.picture()), fromText(picture.mimeType()),
                                 static_cast<int>(picture.type()), fromText(picture.description())});
  }
  for (const auto& [key, attributes] : parsed.tag()->attributeListMap()) {
    const std::string name = fromText(key);
    std::vector<std::string> values;
    for (const TagLib::ASF::Attribute& attribute : attributes)
      if (attribute.type() == TagLib::ASF::Attribute::UnicodeType) values.push_back(fromText(attribute.toString()));
    if (!values.empty() && std::erase(metadata.untranslated, name) > 0)
      metadata.tags.try_emplace(usualTagName(name.substr(name.rfind('/') + 1)), values);
  }
  return metadata;
}

bool describesCoding(std::string_view name) {
  // Matroska may add a language, as in BPS-eng.
  return name.starts_with("_STATISTICS_") || isOneOf(name.substr(0, name.find('-')),
                                                     "MAJOR_BRAND MINOR_VERSION COMPATIBLE_BRANDS ENCODER VENDOR_ID "
                                                     "DURATION BPS NUMBER_OF_FRAMES NUMBER_OF_BYTES");
}

Metadata readProbed(const ProbedTrack& track, Hertz rate) {
  Metadata metadata;
  ProbedTags own = track.stream().tags;
  // These name the track within its container, and say nothing of the audio.
  for (const char* name : {"HANDLER_NAME", "CREATION_TIME"}) own.erase(name);
  if (const auto language = own.find("LANGUAGE"); language != own.end() && language->second == "und")
    own.erase(language);
  for (const ProbedTags& tags : {track.probe.tags, own})
    for (const auto& [name, value] : tags)
      if (!describesCoding(name) && !value.empty()) metadata.tags.try_emplace(usualTagName(name), 1, value);
  const auto frameOf = [&](Seconds time) { return frameAt(std::max(Seconds{}, time - track.origin), rate); };
  for (const ProbedChapter& chapter : track.probe.chapters)
    metadata.markers.push_back({frameOf(chapter.start), frameOf(chapter.end), chapter.title});
  const std::vector<const ProbedStream*> covers = track.probe.all(ProbedStream::Kind::Cover);
  for (std::size_t i = 0; i < track.covers.size(); ++i) {
    const std::string& data = track.covers[i];
    const auto name = covers[i]->tags.find("FILENAME");
    if (!mimeTypeOf(data).empty())
      metadata.pictures.push_back({data, mimeTypeOf(data), i == 0 ? Artwork::kFrontCover : 0,
                                   name == covers[i]->tags.end() ? "" : name->second});
  }
  return metadata;
}

}  // namespace bandpress
