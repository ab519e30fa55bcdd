#include "io/tags/apple_chunks.h"

#include <algorithm>
#include <array>

#include "io/containers/chunked.h"
#include "io/tags/frame_fields.h"
#include "io/tags/id3.h"
#include "io/text/unicode.h"

namespace bandpress {

namespace {

constexpr ByteOrder kAiffOrder{true};
// An instrument has two loops, each a mode and the ids of two markers.
constexpr std::size_t kInstrumentBytes = 20;
constexpr std::array<std::size_t, 2> kLoopsAt{8, 14};

struct TextChunk {
  std::string_view id;
  const char* tag;
};

constexpr std::array<TextChunk, 4> kTexts{
    {{"NAME", "TITLE"}, {"AUTH", "ARTIST"}, {"(c) ", "COPYRIGHT"}, {"ANNO", "COMMENT"}}};

const char* aiffTagOf(const Chunk& chunk) {
  const auto text = std::ranges::find(kTexts, chunk.id, &TextChunk::id);
  return text == kTexts.end() ? nullptr : text->tag;
}

std::vector<Chunk> aiffMetadataChunks(const Bytes& file) {
  std::vector<Chunk> chunks = lastingChunks(listAppleChunks(file));
  std::erase_if(chunks, [&](const Chunk& chunk) {
    return isChunkAmong(chunk, "COMM,SSND,FVER,CHAN,hash") || chunk.body.size > file.size() - chunk.body.offset;
  });
  return chunks;
}

/// The titles are bytes as they are in the file.
using MarkersById = std::map<std::uint64_t, Marker>;

MarkersById parseMarkers(std::string_view body) {
  MarkersById markers;
  for (std::size_t at = 2; at + 7 <= body.size();) {
    const std::size_t length = kAiffOrder.read(body, at + 6, 1);
    markers[kAiffOrder.read(body, at, 2)] = {
        framesAt(body, at + 2, 4, kAiffOrder), {}, std::string{body.substr(at + 7, length)}};
    at += 6 + roundUp(1 + length, 2);
  }
  return markers;
}

MarkersById markersOf(const Bytes& file, const std::vector<Chunk>& chunks) {
  const Chunk* chunk = findChunk(chunks, "MARK");
  return chunk == nullptr ? MarkersById{} : parseMarkers(sliceOfTags(file, chunk->body));
}

std::string makeMarkerChunk(const MarkersById& markers) {
  constexpr std::size_t kMostTitleBytes = 255;
  std::string body = kAiffOrder.write(markers.size(), 2);
  for (const auto& [id, marker] : markers) {
    const std::string title = marker.title.substr(0, kMostTitleBytes);
    body += kAiffOrder.write(id, 2) + kAiffOrder.write(static_cast<std::uint64_t>(marker.start), 4) +
            kAiffOrder.write(title.size(), 1) + title;
    body.resize(roundUp(body.size(), 2));
  }
  return markers.empty() ? "" : makeChunk("MARK", body, kAiffOrder);
}

struct InstrumentLoop {
  std::uint64_t startId;
  std::uint64_t endId;
  Marker frames;
};

std::optional<InstrumentLoop> loopAt(std::string_view instrument, std::size_t at, const MarkersById& markers) {
  const auto start = markers.find(kAiffOrder.read(instrument, at + 2, 2));
  const auto end = markers.find(kAiffOrder.read(instrument, at + 4, 2));
  if (instrument.size() < kInstrumentBytes || kAiffOrder.read(instrument, at, 2) == 0 || start == markers.end() ||
      end == markers.end())
    return {};
  return InstrumentLoop{start->first, end->first, {start->second.start, end->second.start}};
}

/// Moves the markers, and switches off the instrument's loops that are not whole.
MarkersById moveMarkers(const MarkersById& markers, std::string& instrument, Revision& revision) {
  MarkersById moved;
  for (const std::size_t at : kLoopsAt) {
    const auto loop = loopAt(instrument, at, markers);
    if (!loop) continue;
    if (const auto placed = revision.placeLoop(loop->frames)) {
      moved[loop->startId] = {placed->start, {}, markers.at(loop->startId).title};
      moved[loop->endId] = {placed->end.value_or(0), {}, markers.at(loop->endId).title};
    } else {
      instrument.replace(at, 6, 6, '\0');
    }
  }
  for (const auto& [id, marker] : markers) {
    if (moved.contains(id)) continue;
    if (const auto placed = revision.place(marker)) moved[id] = *placed;
  }
  return moved;
}

/// ID3 holds the same tags, so text that some readers would refuse the file for is left to it.
std::string makeTextChunks(const Tags& tags) {
  constexpr std::size_t kMostTextBytes = 1000;
  std::string chunks;
  for (const TextChunk& text : kTexts) {
    const std::string value = tags.contains(text.tag) ? joined(tags.at(text.tag)) : "";
    if (!value.empty() && value.size() <= kMostTextBytes) chunks += makeChunk(text.id, value, kAiffOrder);
  }
  return chunks;
}

std::string makeId3Chunk(const Metadata& metadata, Revision& revision) {
  const std::string tag = renderId3(metadata, revision);
  return tag.empty() ? "" : makeChunk("ID3 ", tag, kAiffOrder);
}

}  // namespace

Metadata readAiffMetadata(const Bytes& file) {
  const std::vector<Chunk> chunks = aiffMetadataChunks(file);
  MarkersById markers = markersOf(file, chunks);
  Metadata metadata;
  for (const Chunk& chunk : chunks) {
    if (const char* tag = aiffTagOf(chunk)) {
      const std::string text = asUtf8(sliceOfTags(file, chunk.body).c_str());
      if (!text.empty()) metadata.tags[tag].push_back(text);
    } else if (chunk.id == "INST") {
      metadata.untranslated.emplace_back("the sampler's settings, but for its loop");
      const auto loop = loopAt(sliceOfTags(file, chunk.body), kLoopsAt.front(), markers);
      if (!loop) continue;
      metadata.setLoop(loop->frames.start, loop->frames.end.value_or(0));
      markers.erase(loop->startId);
      markers.erase(loop->endId);
    } else if (chunk.id != "MARK" && !isId3Chunk(chunk)) {
      metadata.untranslated.push_back(describeChunk(chunk));
    }
  }
  for (const auto& [id, marker] : markers) metadata.markers.push_back({marker.start, {}, asUtf8(marker.title)});
  return metadata;
}

std::string carryAiffChunks(const Bytes& file, Revision& revision) {
  const std::vector<Chunk> chunks = aiffMetadataChunks(file);
  const Chunk* sampler = findChunk(chunks, "INST");
  std::string instrument = sampler == nullptr ? "" : sliceOfTags(file, sampler->body);
  std::string carried =
      makeTextChunks(revision.edits()) + makeMarkerChunk(moveMarkers(markersOf(file, chunks), instrument, revision));
  Metadata tagged;
  for (const Chunk& chunk : chunks) {
    const char* tag = aiffTagOf(chunk);
    if (chunk.id == "MARK" || (tag != nullptr && revision.edits().contains(tag))) continue;
    if (carried.size() + chunk.body.size > kMostTagBytes) {
      revision.note(Loss::NoPlace, describeChunk(chunk));
    } else if (isId3Chunk(chunk) && tagged.id3.empty()) {
      tagged.id3 = file.slice(chunk.body);
    } else {
      if (revision.retiming().moves() && tag == nullptr && !isChunkAmong(chunk, "INST,COMT"))
        revision.note(Loss::Unmoved, describeChunk(chunk));
      carried += makeChunk(chunk.id, &chunk == sampler ? instrument : file.slice(chunk.body), kAiffOrder);
    }
  }
  return carried + makeId3Chunk(tagged, revision);
}

std::string makeAiffChunks(const Metadata& metadata, Revision& revision) {
  constexpr std::size_t kMostMarkers = 2000;  // libsndfile reads few more
  MarkersById markers;
  const auto add = [&](FrameCount frame, const std::string& title) {
    markers[markers.size() + 1] = {frame, {}, title};
  };
  std::string instrument;
  if (const auto loop = loopOf(metadata.tags)) {
    add(loop->start, "loop start");
    add(loop->end.value_or(revision.retiming().length), "loop end");
    // Middle C over all notes and velocities, and a forward loop from marker 1 to marker 2.
    instrument =
        makeChunk("INST", std::string{"\x3C\0\0\x7F\1\x7F\0\0\0\1\0\1\0\2\0\0\0\0\0\0", kInstrumentBytes}, kAiffOrder);
  }
  for (const Marker& marker : metadata.markers)
    if (markers.size() < kMostMarkers) add(marker.start, marker.title);
  if (markers.size() == kMostMarkers) revision.note(Loss::NoPlace, "markers after the first 2000");
  Metadata tagged = metadata;
  tagged.markers.clear();
  return makeTextChunks(metadata.tags) + makeMarkerChunk(markers) + instrument + makeId3Chunk(tagged, revision);
}

}  // namespace bandpress
