#include <fmt/format.h>

#include <algorithm>

#include "core/speakers.h"
#include "io/containers/flac_blocks.h"
#include "io/envelopes/envelope.h"
#include "io/tags/chapters.h"
#include "io/tags/cue_sheet.h"
#include "io/tags/reading.h"
#include "io/tags/xiph.h"

namespace bandpress {

namespace {

/// Revises the metadata. Chapters that are comments already stay as they are written.
Metadata asComments(Metadata given, Revision& revision) {
  Metadata metadata = revision.revise(std::move(given));
  revision.noteNoPlace(metadata.onlyInId3);
  if (std::ranges::none_of(metadata.tags, [](const auto& tag) { return isChapterTag(tag.first); }))
    metadata.tags.merge(makeChapterTags(metadata.markers, revision.retiming().to));
  std::erase_if(metadata.tags, [&](const auto& tag) {
    if (!isPlainTagName(tag.first)) revision.note(Loss::NoPlace, tag.first);
    return !isPlainTagName(tag.first);
  });
  return metadata;
}

Metadata allMetadata(const Revision& revision) {
  return revision.original() != nullptr ? readMetadata(*revision.original()) : Metadata{};
}

/// What a comment starts with: the length of the encoder's name, and that name.
std::string vendorOf(std::string_view comment) {
  return comment.size() < 4 ? std::string(4, '\0')
                            : std::string{comment.substr(0, 4 + ByteOrder{}.read(comment, 0, 4))};
}

std::string carryFlacBlocks(const Bytes& file, const std::vector<FlacBlock>& blocks, Revision& revision) {
  std::string carried;
  for (const FlacBlock& block : blocks) {
    if (block.type == FlacBlockType::CueSheet && revision.retiming().isExcerpt()) {
      revision.note(Loss::Stale, "the cue sheet");
    } else if (block.type == FlacBlockType::CueSheet) {
      carried += makeFlacBlock(block.type, scaledCueSheet(file.slice(block.body), revision.retiming()));
    } else if (isCarriedWhole(block.type)) {
      // The flac program keeps the header of a WAV or AIFF file, with its format and length, in such blocks.
      const std::string owner = file.slice(block.body.offset, 4);
      if (owner == "riff" || owner == "aiff" || owner == "w64 " || carried.size() > kMostTagBytes)
        revision.note(Loss::Stale, "the FLAC application block \"" + owner + "\"");
      else
        carried += makeFlacBlock(block.type, file.slice(block.body));
    }
  }
  return carried;
}

void sealFlac(const Descriptor& file, std::uint64_t room, const std::string& fields, const std::string& others) {
  const std::vector<FlacBlock> written = listFlacBlocks(file, room);
  if (written.empty()) throwNoHeader(file);
  const auto comment = std::ranges::find(written, FlacBlockType::Comment, &FlacBlock::type);
  const std::string vendor = vendorOf(comment == written.end() ? "" : file.slice(comment->body));
  const std::string header = "fLaC" + makeFlacBlock(FlacBlockType::StreamInfo, file.slice(written.front().body)) +
                             makeFlacBlock(FlacBlockType::Comment, vendor + fields) + others;
  const std::uint64_t audioAt = written.back().body.offset + written.back().body.size;
  const std::string padding(audioAt - header.size() - kFlacBlockHeaderBytes, '\0');
  file.writeAt(0, header + makeFlacBlock(FlacBlockType::Padding, padding, true));
}

}  // namespace

Envelope flacEnvelope(const Format& format, Revision& revision) {
  // Becomes padding, in which a tag editor can work without moving the audio.
  constexpr std::size_t kSpareBytes = 1024;
  const InputFile::Contents* original = revision.original();
  const std::vector<FlacBlock> own = original != nullptr ? listFlacBlocks(*original->file) : std::vector<FlacBlock>{};
  Metadata given = own.empty() ? allMetadata(revision) : readXiphTags(*original);
  std::string others;
  if (!own.empty()) {
    given.fillFrom(readOuterTags(*original));
    others = carryFlacBlocks(*original->file, own, revision);
  }
  Metadata metadata = asComments(std::move(given), revision);
  const std::uint32_t mask = format.layout.mask;
  if (mask != usualFlacMask(format.channels) && !isPlainMask(mask, format.channels))
    metadata.tags[kChannelMaskTag] = {fmt::format("0x{:04X}", mask)};
  for (const Artwork& picture : metadata.pictures) {
    const std::string body = renderFlacPicture(picture);
    if (body.size() <= kMostFlacBlockBytes)
      others += makeFlacBlock(FlacBlockType::Picture, body);
    else
      revision.note(Loss::NoPlace, "a picture of more than 16 MiB");
  }
  std::string fields = renderXiphFields(metadata.tags);
  while (fields.size() + kSpareBytes > kMostFlacBlockBytes) {
    const auto longest =
        std::ranges::max_element(metadata.tags, {}, [](const auto& tag) { return joined(tag.second).size(); });
    revision.note(Loss::NoPlace, longest->first);
    metadata.tags.erase(longest);
    fields = renderXiphFields(metadata.tags);
  }
  const std::uint64_t room = fields.size() + others.size() + kSpareBytes;
  return {room, [room, fields, others](const Descriptor& file) { sealFlac(file, room, fields, others); }};
}

std::vector<std::string> oggComments(Revision& revision) {
  const Metadata metadata = asComments(allMetadata(revision), revision);
  return listXiphFields(metadata.tags, metadata.pictures);
}

}  // namespace bandpress
