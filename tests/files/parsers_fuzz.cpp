// A libFuzzer target for every parser of ours in io. `./dev fuzz` builds and runs it.
#include <sys/mman.h>

#include <array>
#include <cstdlib>

#include "bandpress/core/error.h"

#include "io/codecs/layouts.h"
#include "io/codecs/mending.h"
#include "io/codecs/mpeg.h"
#include "io/codecs/opus_reading.h"
#include "io/codecs/timestamps.h"
#include "io/containers/apple_layout.h"
#include "io/containers/chunked.h"
#include "io/containers/flac_blocks.h"
#include "io/containers/mp4_boxes.h"
#include "io/containers/mpeg_frames.h"
#include "io/containers/ogg_pages.h"
#include "io/containers/signatures.h"
#include "io/containers/wav_format.h"
#include "io/envelopes/envelope.h"
#include "io/tags/foreign.h"
#include "io/tags/mp4.h"
#include "io/tags/wav_metadata.h"

namespace {

using namespace bandpress;

constexpr Hertz kRate{48000.0};
constexpr std::size_t kChannels = 6;

void require(bool holds) {
  if (!holds) std::abort();
}

bool isInside(ByteRange range, const Bytes& file) {
  return range.offset <= file.size() && range.size <= file.size() - range.offset;
}

Riff checkWav(const Bytes& file) {
  Riff riff = isWav(file) ? parseRiff(file) : parseW64(file);
  require(isInside(riff.audio, file));
  for (const Chunk& chunk : riff.chunks) require(chunk.id.size() == 4 && isInside(chunk.body, file));
  const WavFormat wav = parseWavFormat(file, riff);
  require(wav.format.channels > 0);
  if (!wav.coding) return riff;
  const std::size_t width = wav.coding->width;
  require(wav.coding->isFloat ? width == 4 || width == 8 : width >= 1 && width <= 8);
  require(!wav.coding->lowAligned || width == 4);
  return riff;
}

void checkMpeg(InputFile::Contents contents, ByteRange frames) {
  require(isInside(frames, *contents.file));
  Warnings warnings;
  prepareMpeg(contents, frames, warnings);
  require(contents.info.bitrate >= 0.0 && contents.info.bitrate <= 448.0);
  Buffer buffer{contents.info.format.channels, 4096};
  const auto source = contents.open();
  while (source->read(buffer.block()) > 0) {
  }
}

void checkOpus(InputFile::Contents contents, const OggHeaders& headers) {
  Warnings warnings;
  prepareOpus(contents, headers, warnings);
  Buffer buffer{contents.info.format.channels, 4096};
  const auto source = contents.open();
  FrameCount frames = 0;
  while (const std::size_t count = source->read(buffer.block())) frames += static_cast<FrameCount>(count);
  require(frames == contents.info.frames);
}

void checkContainers(const Bytes& file) {
  require(!describeKind(kindOf(file)).empty());
  if (const auto repair = repairCaf(file)) require(repair->header.size() <= file.size());
  for (const FlacBlock& block : listFlacBlocks(file)) require(isInside(block.body, file));
  require(readOggHeaders(file).end <= file.size());
  std::ignore = isAmbisonicTrack(file, 0);
  require(!readTiming(file, {kRate, true, true}).pieces.empty());
  require(!describeUnreadOgg(file).value_or("whole").empty());
  const ChannelLayout layout = readLayout(file, kChannels).value_or(ChannelLayout{});
  require(layout.speakers.empty() || layout.speakers.size() == kChannels);
  require(describeAppleLayout({kRate, kChannels, layout}).size() % 4 == 0);
}

/// Carries the metadata to one type of output, with changes that follow from the size of the file.
void checkMetadata(const InputFile& original, std::size_t choice) {
  const InputFile::Contents& contents = original.contents();
  OutputOptions options{.original = &original, .frames = 1000};
  if (choice % 2 == 1) options.firstFrame = 100;
  if (choice % 3 == 1) options.tags = {{"title", "A"}, {"artist", ""}};
  const Format format{choice % 5 < 2 ? Hertz{44100.0} : kRate, kChannels};
  Revision revision{options, format};
  const FileType type =
      typeOfOutput(std::array{"a.wav", "a.flac", "a.ogg", "a.mp3", "a.aiff", "a.caf", "a.au", "a.m4a"}.at(choice % 8));
  if (type.isOgg()) {
    oggComments(revision);
  } else if (type.track != nullptr) {
    mp4Tagger(revision.translated(true), revision);
  } else if (!type.isWav()) {
    envelopeFor(type, format, revision);
  } else if (contents.riff) {
    for (const WavPiece& piece : carryWavChunks(*contents.file, *contents.riff, revision))
      require(isInside(piece.copied, *contents.file));
  } else {
    require(makeWavChunks(revision.translated(), revision).size() % 2 == 0);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes{reinterpret_cast<const char*>(data), size};
  const auto contents = std::make_shared<InputFile::Contents>();
  contents->file = std::make_shared<Descriptor>(::memfd_create("fuzz", 0), "fuzz", "make");
  contents->info = {{kRate, kChannels}, 2000, "", ""};

  const Descriptor& file = *contents->file;
  file.append(bytes);
  if (const std::optional<Probe> probe = parseProbe(bytes); probe && !probe->all(ProbedStream::Kind::Sound).empty())
    contents->probed = std::make_shared<ProbedTrack>(ProbedTrack{*probe});
  try {
    checkContainers(file);
    if (isW64(file)) checkWav(file);
    if (isWav(file)) contents->riff = checkWav(file);
    checkMetadata(InputFile{contents}, size);
    require(isInside(mendedForDecoder(contents->file).part, file));
    if (const OggHeaders ogg = readOggHeaders(file); ogg.isOpus()) checkOpus(*contents, ogg);
    if (const auto audio = findMpegAudio(file)) checkMpeg(*contents, audio->frames);
  } catch (const Error& refusal) {
    require(*refusal.what() != '\0');
  }
  return 0;
}
