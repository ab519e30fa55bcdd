#include "io/tags/wav_markers.h"

#include "io/tags/frame_fields.h"
#include "io/text/unicode.h"

namespace bandpress {

namespace {

// A cue point and a loop have one size, and both start with their id.
constexpr std::size_t kEntryBytes = 24;
constexpr std::size_t kPlayPositionAt = 4;
constexpr std::size_t kFrameAt = 20;

constexpr std::size_t kSamplerBytes = 36;
constexpr std::size_t kPeriodAt = 8;
constexpr std::size_t kNoteAt = 12;
constexpr std::size_t kLoopCountAt = 28;
constexpr std::size_t kLoopStartAt = 8;
constexpr std::size_t kLoopLastAt = 12;  // the last frame that is played

constexpr std::size_t kRegionLengthAt = 4;

/// As many as the count before them says, and as are whole.
std::vector<std::string> entriesOf(std::string_view body, std::size_t countAt, std::size_t first, ByteOrder order) {
  std::vector<std::string> entries;
  const std::uint64_t count = order.read(body, countAt, 4);
  for (std::size_t at = first; at + kEntryBytes <= body.size() && entries.size() < count; at += kEntryBytes)
    entries.emplace_back(body.substr(at, kEntryBytes));
  return entries;
}

Marker loopIn(std::string_view entry, ByteOrder order) {
  return {framesAt(entry, kLoopStartAt, 4, order), framesAt(entry, kLoopLastAt, 4, order) + 1};
}

void setLoop(std::string& entry, const Marker& loop, FrameCount length, ByteOrder order) {
  setFramesAt(entry, kLoopStartAt, 4, order, loop.start);
  setFramesAt(entry, kLoopLastAt, 4, order, loop.end.value_or(length) - 1);
}

void setCue(std::string& entry, FrameCount frame, ByteOrder order) {
  setFramesAt(entry, kPlayPositionAt, 4, order, frame);
  setFramesAt(entry, kFrameAt, 4, order, frame);
}

/// In nanoseconds.
void setPeriod(std::string& sampler, Hertz rate, ByteOrder order) {
  setFramesAt(sampler, kPeriodAt, 4, order, std::llround(1e9 / rate.value));
}

std::string makeSamplerChunk(const Marker& loop, const Retiming& retiming) {
  constexpr FrameCount kMiddleC = 60;
  std::string sampler(kSamplerBytes, '\0');
  setPeriod(sampler, retiming.to, {});
  setFramesAt(sampler, kNoteAt, 4, {}, kMiddleC);
  setFramesAt(sampler, kLoopCountAt, 4, {}, 1);
  std::string entry(kEntryBytes, '\0');
  setLoop(entry, loop, retiming.length, {});
  return makeChunk("smpl", sampler + entry, {});
}

}  // namespace

CuePoints readCuePoints(const Bytes& file, const Riff& riff) {
  const ByteOrder order = riff.order;
  CuePoints points;
  for (const Chunk& chunk : riff.chunks) {
    if (chunk.id != "cue ") continue;
    for (const std::string& entry : entriesOf(sliceOfTags(file, chunk.body), 0, 4, order))
      points[order.read(entry, 0, 4)].start = framesAt(entry, kFrameAt, 4, order);
  }
  for (const Chunk& chunk : riff.chunks) {
    const std::string list = isList(file, chunk, "adtl") ? sliceOfTags(file, chunk.body) : "";
    for (const ListEntry& entry : parseList(list, order)) {
      const auto point = points.find(order.read(entry.body, 0, 4));
      if (point == points.end() || entry.body.size() < 4) continue;
      Marker& marker = point->second;
      const FrameCount length = framesAt(entry.body, kRegionLengthAt, 4, order);
      if (entry.id == "ltxt" && length > 0) marker.end = marker.start + length;
      if (entry.id == "labl") marker.title = asUtf8(entry.body.substr(4, entry.body.find('\0', 4) - 4));
    }
  }
  return points;
}

std::optional<Marker> firstLoop(std::string_view sampler, ByteOrder order) {
  const std::vector<std::string> loops = entriesOf(sampler, kLoopCountAt, kSamplerBytes, order);
  return loops.empty() ? std::nullopt : std::optional{loopIn(loops.front(), order)};
}

std::string movedCues(std::string_view cues, const CuePoints& placed, ByteOrder order) {
  std::string entries;
  for (std::string& entry : entriesOf(cues, 0, 4, order)) {
    const auto point = placed.find(order.read(entry, 0, 4));
    if (point == placed.end()) continue;
    setCue(entry, point->second.start, order);
    entries += entry;
  }
  return entries.empty() ? "" : order.write(entries.size() / kEntryBytes, 4) + entries;
}

std::string movedLabels(std::string_view list, const CuePoints& placed, ByteOrder order) {
  std::string entries;
  for (const ListEntry& entry : parseList(list, order)) {
    const auto point = placed.find(order.read(entry.body, 0, 4));
    if (point == placed.end()) continue;
    const Marker& marker = point->second;
    std::string body{entry.body};
    if (entry.id == "ltxt" && body.size() >= kRegionLengthAt + 4)
      setFramesAt(body, kRegionLengthAt, 4, order, marker.end.value_or(marker.start) - marker.start);
    entries += makeChunk(entry.id, body, order);
  }
  return entries.empty() ? "" : "adtl" + entries;
}

std::string movedLoops(std::string_view sampler, Revision& revision, ByteOrder order) {
  std::string moved{sampler.substr(0, kSamplerBytes)};
  if (moved.size() < kSamplerBytes) return moved;
  std::vector<std::string> loops = entriesOf(sampler, kLoopCountAt, kSamplerBytes, order);
  FrameCount count = 0;
  for (std::string& entry : loops) {
    const std::optional<Marker> placed = revision.placeLoop(loopIn(entry, order));
    if (!placed) continue;
    setLoop(entry, *placed, 0, order);
    moved += entry;
    ++count;
  }
  setFramesAt(moved, kLoopCountAt, 4, order, count);
  setPeriod(moved, revision.retiming().to, order);
  return moved.append(sampler.substr(kSamplerBytes + loops.size() * kEntryBytes));
}

std::string makeMarkerChunks(const Metadata& metadata, const Retiming& retiming) {
  constexpr ByteOrder kOrder{};
  std::string cues = kOrder.write(metadata.markers.size(), 4);
  std::string labels;
  std::string regions;  // after all labels, because FFmpeg reads no further
  std::uint64_t count = 0;
  for (const Marker& marker : metadata.markers) {
    const std::string id = kOrder.write(++count, 4);
    std::string entry = id + kOrder.write(0, 4) + "data";
    entry.resize(kEntryBytes);
    setCue(entry, marker.start, kOrder);
    cues += entry;
    if (!marker.title.empty()) labels += makeChunk("labl", id + marker.title + '\0', kOrder);
    if (marker.end <= marker.start) continue;
    std::string region = id + kOrder.write(0, 4) + "rgn " + kOrder.write(0, 8);
    setFramesAt(region, kRegionLengthAt, 4, kOrder, marker.end.value_or(0) - marker.start);
    regions += makeChunk("ltxt", region, kOrder);
  }
  std::string chunks = count == 0 ? "" : makeChunk("cue ", cues, kOrder);
  labels += regions;
  if (!labels.empty()) chunks += makeChunk("LIST", "adtl" + labels, kOrder);
  if (const std::optional<Marker> loop = loopOf(metadata.tags)) chunks += makeSamplerChunk(*loop, retiming);
  return chunks;
}

}  // namespace bandpress
