#include "io/tags/xiph.h"

#include <taglib/flacpicture.h>
#include <taglib/xiphcomment.h>

#include <memory>

#include "io/tags/taglib_types.h"

namespace bandpress {

namespace {

using FlacPicture = TagLib::FLAC::Picture;

Artwork fromPicture(const FlacPicture& picture) {
  return {fromBytes(picture.data()),
          fromText(picture.mimeType()),
          static_cast<int>(picture.type()),
          fromText(picture.description()),
          picture.width(),
          picture.height(),
          picture.colorDepth(),
          picture.numColors()};
}

std::unique_ptr<FlacPicture> toPicture(const Artwork& artwork) {
  auto picture = std::make_unique<FlacPicture>();
  picture->setData(toBytes(artwork.data));
  picture->setMimeType(toText(artwork.mimeType));
  picture->setType(pictureType<FlacPicture>(artwork));
  picture->setDescription(toText(artwork.description));
  picture->setWidth(artwork.width);
  picture->setHeight(artwork.height);
  picture->setColorDepth(artwork.depth);
  picture->setNumColors(artwork.colours);
  return picture;
}

}  // namespace

Metadata parseXiphComment(std::string_view comment) {
  TagLib::Ogg::XiphComment parsed{toBytes(comment)};
  Metadata metadata{fromProperties(parsed.properties())};
  for (const FlacPicture* picture : parsed.pictureList()) metadata.pictures.push_back(fromPicture(*picture));
  return metadata;
}

std::optional<Artwork> parseFlacPicture(std::string_view body) {
  FlacPicture picture;
  return picture.parse(toBytes(body)) ? std::optional{fromPicture(picture)} : std::nullopt;
}

std::vector<std::string> listXiphFields(const Tags& tags, const std::vector<Artwork>& pictures) {
  std::vector<std::string> fields;
  for (const auto& [name, values] : tags)
    for (const std::string& value : values) fields.push_back(name + '=' += value);
  for (const Artwork& picture : pictures)
    fields.push_back("METADATA_BLOCK_PICTURE=" + fromBytes(toPicture(picture)->render().toBase64()));
  return fields;
}

std::string renderXiphFields(const Tags& tags) {
  constexpr unsigned kEmptyVendorBytes = 4;
  TagLib::Ogg::XiphComment comment;
  for (const auto& [name, values] : tags)
    for (const std::string& value : values) comment.addField(toText(name), toText(value), false);

  return fromBytes(comment.render(false).mid(kEmptyVendorBytes));
}

std::string renderFlacPicture(const Artwork& picture) { return fromBytes(toPicture(picture)->render()); }

}  // namespace bandpress
