#include "io/envelopes/envelope.h"

#include <sndfile.h>

#include "io/containers/apple_layout.h"
#include "io/containers/chunked.h"
#include "io/containers/contents.h"
#include "io/containers/mpeg_frames.h"
#include "io/containers/outer_tags.h"
#include "io/tags/apple_chunks.h"
#include "io/tags/id3.h"

namespace bandpress {

namespace {

constexpr ByteOrder kBig{true};

Envelope mp3Envelope(Revision& revision) {
  const std::string tag = renderId3(revision.translated(), revision);
  // The old tag stays while it agrees with the new one.
  const InputFile::Contents* original = revision.original();
  const bool keepsOld = original != nullptr && revision.edits().empty() && findMpegAudio(*original->file);
  return {tag.size(), [tag, old = keepsOld ? readId3v1(*original->file) : ""](const Descriptor& file) {
            file.writeAt(0, tag);
            file.writeAt(file.size(), old);
          }};
}

/// The original, if it is of the same type.
const Descriptor* ownType(const Revision& revision, bool (*isOfType)(const Bytes&)) {
  const InputFile::Contents* original = revision.original();
  return original != nullptr && isOfType(*original->file) ? original->file.get() : nullptr;
}

/// The original's own body stands for a layout that we have no labels for.
std::string layoutBody(const Format& format, const Descriptor* original, std::string_view id) {
  std::string body = describeAppleLayout(format);
  if (!body.empty() || original == nullptr) return body;
  const std::vector<Chunk> chunks = listAppleChunks(*original);
  const Chunk* chunk = findChunk(chunks, id);
  return chunk == nullptr ? "" : sliceOfTags(*original, chunk->body);
}

/// Moves the encoder's header to the file's start, with the chunks between it and the one that holds the audio.
void insertChunks(const Descriptor& file, const std::string& chunks, std::string_view audioId, std::size_t sizeBytes) {
  const std::vector<Chunk> written = listAppleChunks(file, chunks.size());
  const Chunk* audio = findChunk(written, audioId);
  if (audio == nullptr) throwNoHeader(file);
  const std::uint64_t end = audio->body.offset - audioId.size() - sizeBytes;
  file.writeAt(0, file.slice(chunks.size(), end - chunks.size()) + chunks);
}

Envelope aiffEnvelope(const Format& format, Revision& revision) {
  const Descriptor* original = ownType(revision, isAiff);
  const std::string layout = layoutBody(format, revision.isRemixed() ? nullptr : original, "CHAN");
  const std::string chunks =
      (layout.empty() ? "" : makeChunk("CHAN", layout, kBig)) +
      (original != nullptr ? carryAiffChunks(*original, revision) : makeAiffChunks(revision.translated(), revision));
  return {chunks.size(), [chunks](const Descriptor& file) {
            insertChunks(file, chunks, "SSND", 4);
            file.writeAt(4, kBig.write(kBig.read(file.slice(4, 4), 0, 4) + chunks.size(), 4));
          }};
}

Envelope cafEnvelope(const Format& format, Revision& revision) {
  const Descriptor* original = ownType(revision, isCaf);
  const std::string layout = layoutBody(format, revision.isRemixed() ? nullptr : original, "chan");
  const std::string chunks =
      (layout.empty() ? "" : makeCafChunk("chan", layout)) +
      (original != nullptr ? carryCafChunks(*original, revision) : makeCafChunks(revision.translated(), revision));
  return {chunks.size(), [chunks](const Descriptor& file) { insertChunks(file, chunks, "data", 8); }};
}

Envelope bareEnvelope(Revision& revision) {
  const Metadata metadata = revision.translated();
  for (const auto& [name, values] : metadata.tags) revision.note(Loss::NoPlace, name);
  if (!metadata.pictures.empty()) revision.note(Loss::NoPlace, "the cover and other pictures");
  if (!metadata.markers.empty()) revision.note(Loss::NoPlace, "chapters and markers");
  revision.noteNoPlace(metadata.onlyInId3);
  return {};
}

}  // namespace

void throwNoHeader(const Descriptor& file) {
  throw Error{file.name() + ": cannot write: the encoder has left no header"};
}

Envelope envelopeFor(const FileType& type, const Format& format, Revision& revision) {
  if (type.coder == FileType::Coder::Mp3) return mp3Envelope(revision);
  switch (type.container) {
    case SF_FORMAT_FLAC: return flacEnvelope(format, revision);

    case SF_FORMAT_AIFF: return aiffEnvelope(format, revision);
    case SF_FORMAT_CAF: return cafEnvelope(format, revision);
    default: return bareEnvelope(revision);
  }
}

}  // namespace bandpress
