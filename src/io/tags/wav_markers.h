// The cue points of WAV, with their labels and lengths in the adtl list, and the sampler's loops.
#pragma once

#include <map>
#include <string>

#include "io/containers/riff.h"
#include "io/tags/revision.h"

namespace bandpress {

/// By id.
using CuePoints = std::map<std::uint64_t, Marker>;

CuePoints readCuePoints(const Bytes& file, const Riff& riff);
/// Of the body of a smpl chunk.
std::optional<Marker> firstLoop(std::string_view sampler, ByteOrder order);

// These take and give the body of a chunk. `placed` are the points that the output has, where it has them.
std::string movedCues(std::string_view cues, const CuePoints& placed, ByteOrder order);
std::string movedLabels(std::string_view list, const CuePoints& placed, ByteOrder order);
std::string movedLoops(std::string_view sampler, Revision& revision, ByteOrder order);

/// The chunks for the markers and the loop of metadata that is revised already.
std::string makeMarkerChunks(const Metadata& metadata, const Retiming& retiming);

}  // namespace bandpress
