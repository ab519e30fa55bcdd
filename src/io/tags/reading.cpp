#include "io/tags/reading.h"

#include "io/containers/chunked.h"
#include "io/containers/flac_blocks.h"
#include "io/containers/ogg_pages.h"
#include "io/containers/outer_tags.h"
#include "io/tags/apple_chunks.h"
#include "io/tags/chapters.h"
#include "io/tags/cue_sheet.h"
#include "io/tags/foreign.h"
#include "io/tags/id3.h"
#include "io/tags/mp4.h"
#include "io/tags/wav_metadata.h"
#include "io/tags/xiph.h"

namespace bandpress {

namespace {

void addPicture(std::string_view body, Metadata& metadata) {
  if (const std::optional<Artwork> picture = parseFlacPicture(body)) metadata.pictures.push_back(*picture);
}

Metadata readFlacExtras(const Bytes& file) {
  Metadata metadata;
  for (const FlacBlock& block : listFlacBlocks(file)) {
    if (block.type == FlacBlockType::CueSheet) {
      metadata.markers = tracksOfCueSheet(file.slice(block.body));
      metadata.untranslated.emplace_back("the cue sheet, but for the starts of its tracks");
    } else if (isCarriedWhole(block.type)) {
      metadata.untranslated.emplace_back("a FLAC application block");
    }
  }
  return metadata;
}

/// ID3 comes first, because it holds more of a value than a file's own text chunks do.
Metadata withId3Chunk(const Bytes& file, const std::vector<Chunk>& chunks, Hertz rate, Metadata own) {
  Metadata metadata;
  for (const Chunk& chunk : chunks)
    if (isId3Chunk(chunk)) metadata.fillFrom(parseId3(sliceOfTags(file, chunk.body), rate));
  if (!own.markers.empty()) metadata.markers.clear();
  metadata.fillFrom(std::move(own));
  return metadata;
}

Metadata readW64(const Bytes& file) {
  Metadata metadata;
  for (const Chunk& chunk : lastingChunks(listW64Chunks(file))) metadata.untranslated.push_back(describeChunk(chunk));
  return metadata;
}

/// For the types without chunks. Some have tags of more than one sort.
Metadata readLooseTags(const InputFile::Contents& contents) {
  const Descriptor& file = *contents.file;
  const Hertz rate = contents.info.format.rate;
  Metadata metadata = readXiphTags(contents);
  metadata.fillFrom(readFlacExtras(file));
  std::optional<Metadata> foreign = readMp4Tags(file);
  if (!foreign) foreign = readAsfTags(file);
  metadata.fillFrom(foreign ? *foreign : readOuterTags(contents));
  if (!contents.probed) return metadata;
  Metadata listed = readProbed(*contents.probed, rate);
  if (!metadata.tags.empty()) listed.tags.clear();  // the same, under FFmpeg's names
  metadata.fillFrom(std::move(listed));
  if (contents.probed->probe.all(ProbedStream::Kind::Cover).size() > metadata.pictures.size())
    metadata.untranslated.emplace_back("an attached picture");
  return metadata;
}

}  // namespace

Metadata readXiphTags(const InputFile::Contents& contents) {
  const Descriptor& file = *contents.file;
  Metadata metadata;
  for (const FlacBlock& block : listFlacBlocks(file)) {
    if (block.type == FlacBlockType::Comment) metadata.fillFrom(parseXiphComment(file.slice(block.body)));
    if (block.type == FlacBlockType::Picture) addPicture(file.slice(block.body), metadata);
  }
  const OggHeaders ogg = readOggHeaders(file);
  for (std::size_t i = 1; i < ogg.packets.size() && ogg.commentAt() > 0; ++i) {
    const std::string_view packet = ogg.packets[i];
    if (packet.size() < ogg.commentAt()) continue;
    if (i == 1) metadata = parseXiphComment(packet.substr(ogg.commentAt()));
    if (ogg.isFlac() && typeOfFlacBlock(packet) == FlacBlockType::Picture)
      addPicture(packet.substr(ogg.commentAt()), metadata);
  }
  metadata.markers = asChapters(parseChapterTags(metadata.tags, contents.info.format.rate), contents.info.frames);
  return metadata;
}

Metadata readOuterTags(const InputFile::Contents& contents) {
  const Descriptor& file = *contents.file;
  Metadata metadata =
      parseId3(sliceOfTags(file, {0, id3Size(file.slice(0, kId3HeaderBytes))}), contents.info.format.rate);
  metadata.fillFrom(readTrailingTags(file));
  return metadata;
}

Metadata readMetadata(const InputFile::Contents& contents) {
  const Descriptor& file = *contents.file;
  const Hertz rate = contents.info.format.rate;
  if (contents.riff) return withId3Chunk(file, contents.riff->chunks, rate, readWavMetadata(file, *contents.riff));
  if (isAiff(file)) return withId3Chunk(file, listAppleChunks(file), rate, readAiffMetadata(file));
  if (isCaf(file)) return readCafMetadata(file);
  return isW64(file) ? readW64(file) : readLooseTags(contents);
}

}  // namespace bandpress
