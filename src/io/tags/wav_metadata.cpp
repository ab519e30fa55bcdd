#include "io/tags/wav_metadata.h"

#include <utility>

#include "io/tags/broadcast.h"
#include "io/tags/id3.h"
#include "io/tags/wav_info.h"
#include "io/tags/wav_markers.h"

namespace bandpress {

namespace {

std::string chunkOrNothing(std::string_view id, const std::string& body, ByteOrder order) {
  return body.empty() ? "" : makeChunk(id, body, order);
}

class Carrier {
 public:
  Carrier(const Bytes& file, const Riff& riff, Revision& revision)
      : file_{file}, riff_{riff}, order_{riff.order}, revision_{revision}, moves_{revision.retiming().moves()} {
    if (!moves_) return;
    for (const auto& [id, marker] : readCuePoints(file, riff))
      if (const auto placed = revision.place(marker)) placed_[id] = *placed;
  }

  std::vector<WavPiece> carry() {
    std::vector<WavPiece> pieces;
    for (const Chunk& chunk : lastingChunks(riff_.chunks)) {
      const bool follows = chunk.body.offset > riff_.audio.offset;
      if (const auto body = chunk.body.size <= kMostTagBytes ? revised(chunk) : std::nullopt)
        pieces.push_back({chunkOrNothing(chunk.id, *body, order_), {}, follows});
      else
        pieces.push_back({chunk.id + order_.write(chunk.body.size, 4), chunk.body, follows});
    }
    if (revision_.edits().empty() && !revision_.cover()) return pieces;
    if (!hasInfo_) pieces.push_back({chunkOrNothing("LIST", changedInfoList("", revision_.edits(), order_), order_)});
    // Programs that find ID3 look no further, so it gets the tags of INFO too.
    if (!hasId3_) {
      const Metadata info = revision_.revise({info_});
      pieces.push_back({chunkOrNothing("id3 ", renderId3(info, revision_), order_)});
    }
    return pieces;
  }

 private:
  /// Nothing for a chunk that is copied, and empty for one that goes.
  std::optional<std::string> revised(const Chunk& chunk) {
    const auto body = [&] { return file_.slice(chunk.body); };
    if (revision_.isRemixed() && isChunkAmong(chunk, "chna,axml,bxml,sxml,dbmd")) {
      revision_.note(Loss::Stale, describeChunk(chunk));
      return "";
    }
    if (chunk.id == "bext") return revisedBext(body(), revision_.retiming(), order_);
    if (chunk.id == "iXML") return revisedIxml(body(), revision_);
    if (auto xml = chunk.id == "axml" ? axmlWithoutLoudness(body()) : std::nullopt) {
      revision_.note(Loss::Stale, "the loudness in axml");
      if (moves_) revision_.note(Loss::Unmoved, describeChunk(chunk));
      return xml;
    }
    if (isId3Chunk(chunk)) {
      hasId3_ = true;
      return renderId3({.id3 = body()}, revision_);
    }
    if (isList(file_, chunk, "INFO")) return revisedInfo(body());
    if (chunk.id == "rgad" || (chunk.id == "plst" && revision_.retiming().isExcerpt())) {
      revision_.note(Loss::Stale, describeChunk(chunk));
      return "";
    }
    if (!moves_ || isChunkAmong(chunk, "chna,DISP,inst,umid")) return {};
    if (chunk.id == "cue ") return movedCues(body(), placed_, order_);
    if (isList(file_, chunk, "adtl")) return movedLabels(body(), placed_, order_);
    if (chunk.id == "smpl") return movedLoops(body(), revision_, order_);
    if (chunk.id == "cart") return revisedCart(body(), revision_, order_);
    revision_.note(Loss::Unmoved, describeChunk(chunk));
    return {};
  }

  std::optional<std::string> revisedInfo(const std::string& list) {
    info_.merge(parseInfoList(list, order_));
    Tags changes = revision_.edits();
    if (changes.empty()) return {};
    if (std::exchange(hasInfo_, true))
      for (auto& [name, values] : changes) values.clear();
    return changedInfoList(list, changes, order_);
  }

  const Bytes& file_;
  const Riff& riff_;
  ByteOrder order_;
  Revision& revision_;
  bool moves_;
  CuePoints placed_;
  Tags info_;
  bool hasInfo_ = false;
  bool hasId3_ = false;
};

}  // namespace

Metadata readWavMetadata(const Bytes& file, const Riff& riff) {
  Metadata metadata;
  for (const auto& [id, marker] : readCuePoints(file, riff)) metadata.markers.push_back(marker);
  for (const Chunk& chunk : lastingChunks(riff.chunks)) {
    if (isList(file, chunk, "INFO")) {
      metadata.tags.merge(parseInfoList(sliceOfTags(file, chunk.body), riff.order));
    } else if (chunk.id == "smpl") {
      metadata.untranslated.emplace_back("the sampler's settings, but for its first loop");
      if (const auto loop = firstLoop(sliceOfTags(file, chunk.body), riff.order))
        metadata.setLoop(loop->start, loop->end.value_or(0));
    } else if (chunk.id != "cue " && !isList(file, chunk, "adtl") && !isId3Chunk(chunk)) {
      metadata.untranslated.push_back(describeChunk(chunk));
    }
  }
  return metadata;
}

std::vector<WavPiece> carryWavChunks(const Bytes& file, const Riff& riff, Revision& revision) {
  return Carrier{file, riff, revision}.carry();
}

std::string makeWavChunks(const Metadata& metadata, Revision& revision) {
  Metadata tagged = metadata;
  tagged.markers.clear();
  return chunkOrNothing("LIST", changedInfoList("", metadata.tags, {}), {}) +
         makeMarkerChunks(metadata, revision.retiming()) + chunkOrNothing("id3 ", renderId3(tagged, revision), {});
}

}  // namespace bandpress
