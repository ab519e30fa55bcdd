// Converts between TagLib's strings and maps and ours.
#pragma once

#include <taglib/tpropertymap.h>

#include "io/tags/metadata.h"

namespace bandpress {

inline TagLib::ByteVector toBytes(std::string_view bytes) {
  return {bytes.data(), static_cast<unsigned>(bytes.size())};
}
inline std::string fromBytes(const TagLib::ByteVector& bytes) { return {bytes.begin(), bytes.end()}; }
inline TagLib::String toText(const std::string& text) { return {text, TagLib::String::UTF8}; }
inline std::string fromText(const TagLib::String& text) { return text.to8Bit(true); }

inline std::vector<std::string> fromTexts(const TagLib::StringList& texts) {
  std::vector<std::string> values;
  for (const TagLib::String& text : texts) values.push_back(fromText(text));
  return values;
}

inline Tags fromProperties(const TagLib::PropertyMap& properties) {
  Tags tags;
  for (const auto& [name, values] : properties)
    if (!values.isEmpty()) tags[fromText(name)] = fromTexts(values);
  return tags;
}

/// A damaged file may give a number that is none of the types.
template <class Picture>
typename Picture::Type pictureType(const Artwork& artwork) {
  const bool isKnown = artwork.type >= 0 && artwork.type <= static_cast<int>(Picture::PublisherLogo);
  return isKnown ? static_cast<typename Picture::Type>(artwork.type) : Picture::Other;
}

}  // namespace bandpress
