#include "io/tags/apple_chunks.h"

#include <bit>

#include "bandpress/core/text.h"

#include "io/containers/chunked.h"
#include "io/tags/frame_fields.h"
#include "io/text/unicode.h"

namespace bandpress {

namespace {

constexpr ByteOrder kCafOrder{true};
constexpr std::size_t kMarkerBytes = 28;
constexpr std::size_t kStringEntryBytes = 12;

std::vector<Chunk> cafMetadataChunks(const Bytes& file) {
  std::vector<Chunk> chunks = listAppleChunks(file);
  std::erase_if(chunks, [&](const Chunk& chunk) {
    return isChunkAmong(chunk, "desc,data,chan,pakt,kuki,free,peak,ovvw") ||
           chunk.body.size > file.size() - chunk.body.offset;
  });
  return chunks;
}

std::string bodyOf(const Bytes& file, const std::vector<Chunk>& chunks, std::string_view id) {
  const Chunk* chunk = findChunk(chunks, id);
  return chunk == nullptr ? "" : sliceOfTags(file, chunk->body);
}

using Entries = std::vector<std::pair<std::string, std::string>>;

Entries parseInfo(std::string_view body) {
  const std::vector<std::string> texts = split(body.substr(std::min<std::size_t>(4, body.size())), '\0');
  Entries entries;
  for (std::size_t i = 0; i + 1 < texts.size(); i += 2)
    if (!texts[i].empty() && !texts[i + 1].empty()) entries.emplace_back(asUtf8(texts[i]), asUtf8(texts[i + 1]));
  return entries;
}

Tags tagsOf(const Entries& entries) {
  Tags tags;
  for (const auto& [name, value] : entries) tags[usualTagName(name)].push_back(value);
  return tags;
}

std::string makeInfo(Entries entries, const Tags& added, Revision& revision) {
  constexpr std::size_t kMostInfoBytes = 50000;  // libsndfile refuses a file with much more
  for (const auto& [name, values] : added)
    if (!values.empty()) entries.emplace_back(lowerCase(name), joined(values));
  std::string texts;
  std::size_t count = 0;
  for (const auto& [name, value] : entries) {
    if (texts.size() + name.size() + value.size() > kMostInfoBytes) {
      revision.note(Loss::NoPlace, upperCase(name));
      continue;
    }
    texts.append(name).append(1, '\0').append(value).append(1, '\0');
    ++count;
  }
  return count == 0 ? "" : makeCafChunk("info", kCafOrder.write(count, 4) + texts);
}

std::vector<Marker> readMarkers(const Bytes& file, const std::vector<Chunk>& chunks) {
  constexpr std::size_t kMostTitleBytes = 1024;
  const std::string strings = bodyOf(file, chunks, "strg");
  const std::uint64_t textsAt = 4 + kCafOrder.read(strings, 0, 4) * kStringEntryBytes;
  std::map<std::uint64_t, std::string> titles;
  for (std::size_t at = 4; at < textsAt && textsAt < strings.size(); at += kStringEntryBytes) {
    const std::uint64_t offset = kCafOrder.read(strings, at + 4, 8);
    if (offset < strings.size() - textsAt)
      titles[kCafOrder.read(strings, at, 4)] = asUtf8(strings.substr(textsAt + offset, kMostTitleBytes).c_str());
  }
  const std::string marks = bodyOf(file, chunks, "mark");
  std::vector<Marker> markers;
  for (std::size_t at = 8; at + kMarkerBytes <= marks.size(); at += kMarkerBytes) {
    const auto position = std::bit_cast<double>(kCafOrder.read(marks, at + 4, 8));
    markers.push_back({frameAt(Seconds{position}, Hertz{1.0}), {}, titles[kCafOrder.read(marks, at + 12, 4)]});
  }
  return markers;
}

std::string makeMarkers(const std::vector<Marker>& markers) {
  if (markers.empty()) return {};
  std::string marks = kCafOrder.write(0, 4) + kCafOrder.write(markers.size(), 4);
  std::string entries = kCafOrder.write(markers.size(), 4);
  std::string texts;
  std::uint64_t id = 0;
  for (const Marker& marker : markers) {
    // A plain marker for all channels, with no time code.
    marks += kCafOrder.write(0, 4) +
             kCafOrder.write(std::bit_cast<std::uint64_t>(static_cast<double>(marker.start)), 8) +
             kCafOrder.write(++id, 4) + kCafOrder.write(UINT64_MAX, 8) + kCafOrder.write(0, 4);
    entries += kCafOrder.write(id, 4) + kCafOrder.write(texts.size(), 8);
    texts.append(marker.title).append(1, '\0');
  }
  return makeCafChunk("strg", entries + texts) + makeCafChunk("mark", marks);
}

}  // namespace

std::string makeCafChunk(std::string_view id, const std::string& body) {
  return std::string{id} + kCafOrder.write(body.size(), 8) + body;
}

Metadata readCafMetadata(const Bytes& file) {
  const std::vector<Chunk> chunks = cafMetadataChunks(file);
  Metadata metadata{.tags = tagsOf(parseInfo(bodyOf(file, chunks, "info"))), .markers = readMarkers(file, chunks)};
  for (const Chunk& chunk : chunks)
    if (!isChunkAmong(chunk, "info,mark,strg")) metadata.untranslated.push_back(describeChunk(chunk));
  return metadata;
}

std::string carryCafChunks(const Bytes& file, Revision& revision) {
  const std::vector<Chunk> chunks = cafMetadataChunks(file);
  Entries entries = parseInfo(bodyOf(file, chunks, "info"));
  const Tags changes = revision.changesTo(tagsOf(entries));
  std::erase_if(entries, [&](const auto& entry) { return changes.contains(usualTagName(entry.first)); });
  std::string carried = makeInfo(entries, changes, revision);
  const bool moves = revision.retiming().moves();
  if (moves) carried += makeMarkers(revision.revise({.markers = readMarkers(file, chunks)}).markers);
  if (revision.cover()) revision.note(Loss::NoPlace, "the cover");
  for (const Chunk& chunk : chunks) {
    if (chunk.id == "info" || (moves && isChunkAmong(chunk, "mark,strg"))) continue;
    if (moves && isChunkAmong(chunk, "regn,inst")) {
      revision.note(Loss::Stale, describeChunk(chunk));
    } else if (carried.size() + chunk.body.size > kMostTagBytes) {
      revision.note(Loss::NoPlace, describeChunk(chunk));
    } else {
      if (moves) revision.note(Loss::Unmoved, describeChunk(chunk));
      carried += makeCafChunk(chunk.id, file.slice(chunk.body));
    }
  }
  return carried;
}

std::string makeCafChunks(const Metadata& metadata, Revision& revision) {
  revision.noteNoPlace(metadata.onlyInId3);
  if (!metadata.pictures.empty()) revision.note(Loss::NoPlace, "the cover and other pictures");
  return makeInfo({}, metadata.tags, revision) + makeMarkers(metadata.markers);
}

}  // namespace bandpress
