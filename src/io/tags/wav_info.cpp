#include "io/tags/wav_info.h"

#include <algorithm>
#include <array>

#include "bandpress/core/text.h"
#include "io/containers/riff.h"
#include "io/text/unicode.h"

namespace bandpress {

namespace {

struct InfoName {
  std::string_view id;
  std::string_view tag;
};

/// Of two ids for one tag, the first is written.
constexpr auto kNames = std::to_array<InfoName>({{"INAM", "TITLE"},
                                                 {"IART", "ARTIST"},
                                                 {"IPRD", "ALBUM"},
                                                 {"ICRD", "DATE"},
                                                 {"ITRK", "TRACKNUMBER"},
                                                 {"IPRT", "TRACKNUMBER"},
                                                 {"IGNR", "GENRE"},
                                                 {"ICMT", "COMMENT"},
                                                 {"ICOP", "COPYRIGHT"},
                                                 {"ISFT", "ENCODING"},
                                                 {"ITCH", "ENCODEDBY"},
                                                 {"IENG", "ENGINEER"},
                                                 {"IMUS", "COMPOSER"},
                                                 {"ILNG", "LANGUAGE"},
                                                 {"ISBJ", "SUBJECT"},
                                                 {"IKEY", "KEYWORDS"},
                                                 {"IMED", "MEDIA"},
                                                 {"ISRC", "SOURCE"}});

std::string tagOf(std::string_view id) {
  const auto name = std::ranges::find(kNames, id, &InfoName::id);
  return name == kNames.end() ? upperCase(asUtf8(id)) : std::string{name->tag};
}

}  // namespace

Tags parseInfoList(std::string_view list, ByteOrder order) {
  Tags tags;
  for (const ListEntry& entry : parseList(list, order)) {
    const std::string text = asUtf8(entry.body.substr(0, entry.body.find('\0')));
    if (!text.empty()) tags.try_emplace(tagOf(entry.id), 1, text);
  }
  return tags;
}

std::string changedInfoList(std::string_view list, const Tags& changes, ByteOrder order) {
  std::string entries;
  for (const ListEntry& entry : parseList(list, order))
    if (!changes.contains(tagOf(entry.id))) entries += makeChunk(entry.id, std::string{entry.body}, order);
  for (const auto& [tag, values] : changes) {
    const auto name = std::ranges::find(kNames, tag, &InfoName::tag);
    if (name != kNames.end() && !values.empty()) entries += makeChunk(name->id, joined(values) + '\0', order);
  }
  return entries.empty() ? "" : "INFO" + entries;
}

}  // namespace bandpress
