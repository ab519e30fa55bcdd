#include "io/tags/cue_sheet.h"

#include "io/tags/frame_fields.h"

namespace bandpress {

namespace {

constexpr ByteOrder kCueOrder{true};
constexpr std::size_t kLeadInAt = 128;
constexpr std::size_t kFlagsAt = 136;
constexpr std::size_t kTracksAt = 396;
constexpr std::size_t kTrackBytes = 36;
constexpr std::size_t kIndexBytes = 12;
/// In a track and in an index alike, the number follows the offset.
constexpr std::size_t kOffsetBytes = 8;

struct CueTrack {
  std::size_t at;
  std::vector<std::size_t> indices{};
};

std::vector<CueTrack> listTracks(std::string_view body) {
  std::vector<CueTrack> tracks;
  for (std::size_t at = kTracksAt; at + kTrackBytes <= body.size();) {
    CueTrack& track = tracks.emplace_back(CueTrack{at});
    at += kTrackBytes;
    for (std::size_t left = kCueOrder.read(body, at - 1, 1); left > 0 && at + kIndexBytes <= body.size(); --left) {
      track.indices.push_back(at);
      at += kIndexBytes;
    }
  }
  return tracks;
}

FrameCount offsetAt(std::string_view body, std::size_t at) { return framesAt(body, at, kOffsetBytes, kCueOrder); }

}  // namespace

std::vector<Marker> tracksOfCueSheet(std::string_view body) {
  std::vector<Marker> markers;
  for (const CueTrack& track : listTracks(body)) {
    FrameCount start = offsetAt(body, track.at);
    // Index 0 is the gap before a track. The lead-out has no index.
    for (const std::size_t index : track.indices)
      if (kCueOrder.read(body, index + kOffsetBytes, 1) == 1) start = offsetAt(body, track.at) + offsetAt(body, index);
    if (!markers.empty() && !markers.back().end) markers.back().end = start;
    if (!track.indices.empty())
      markers.push_back({start, {}, "Track " + std::to_string(kCueOrder.read(body, track.at + kOffsetBytes, 1))});
  }
  return markers;
}

std::string scaledCueSheet(std::string body, const Retiming& retiming) {
  if (!retiming.moves() || body.size() < kTracksAt) return body;
  const auto scale = [&](std::size_t at) {
    setFramesAt(body, at, kOffsetBytes, kCueOrder, retiming.scaled(offsetAt(body, at)));
  };
  body[kFlagsAt] = '\0';
  setFramesAt(body, kLeadInAt, kOffsetBytes, kCueOrder, 0);
  for (const CueTrack& track : listTracks(body)) {
    scale(track.at);
    for (const std::size_t index : track.indices) scale(index);
  }
  return body;
}

}  // namespace bandpress
