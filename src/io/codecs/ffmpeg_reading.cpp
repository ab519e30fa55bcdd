#include "io/codecs/ffmpeg_reading.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/text.h"

#include "core/speakers.h"
#include "core/splice.h"
#include "io/codecs/kept_decodings.h"
#include "io/codecs/raw_source.h"
#include "io/containers/mp4_boxes.h"
#include "io/containers/outer_tags.h"
#include "io/containers/signatures.h"
#include "io/tags/metadata.h"

namespace bandpress {

namespace {

using StreamKind = ProbedStream::Kind;

constexpr std::size_t kMostCovers = 4;
/// No encoder pads its last frames with more.
constexpr FrameCount kMostPadding = 6144;

class Silence final : public Source {
 public:
  explicit Silence(FrameCount frames) : left_{static_cast<std::size_t>(frames)} {}
  std::size_t read(Block block) override {
    const std::size_t count = std::min(left_, block.frames());
    clear(block.frames(0, count));
    left_ -= count;
    return count;
  }

 private:
  std::size_t left_;
};

Recording recordingOfPieces(const Decoding& decoding) {
  const Format& format = decoding.info.format;
  const auto bytesOf = [&](FrameCount frames) {
    return static_cast<std::uint64_t>(frames) * format.channels * sizeof(float);
  };
  std::vector<Recording> parts;
  for (const TimedPiece& piece : decoding.pieces) {
    if (piece.silence > 0) parts.push_back({format, [piece] { return std::make_unique<Silence>(piece.silence); }});
    const ByteRange range{decoding.audio.offset + bytesOf(piece.first), bytesOf(piece.frames)};
    parts.push_back({format, [store = decoding.store, range, channels = format.channels] {
                       return openRawSource(store, range, channels, {sizeof(float), true});
                     }});
  }
  return joined(std::move(parts));
}

/// One track on its way from the file to a Decoding.
class TrackReader {
 public:
  /// `refusal` begins the message if it cannot be decoded.
  TrackReader(const Descriptor& file, Probe probe, std::string refusal)
      : file_{file}, refusal_{std::move(refusal)}, track_{std::move(probe)} {}

  Decoding read(std::size_t wanted) {
    choose(wanted);
    // Where the format changes midway, the first attempt fails, and the second has FFmpeg convert it.
    FfmpegCall::Ending ending = decode(false);
    const bool changes = !ending.succeeded && !ending.lacksRoom;
    if (changes) ending = decode(true);
    if (ending.lacksRoom)
      throw Error{file_.name() + ": there is no room to decode it into a temporary file (TMPDIR chooses the folder)"};
    if (!ending.succeeded || audio_->size() == 0) throw Error{refusal_ + ending.reason()};
    if (!ending.firstError.empty()) warn("is damaged or cut off; what can be decoded is read" + ending.reason());

    Riff riff = parseRiff(*audio_);
    const Format format = labelled(parseWavFormat(*audio_, riff).format);
    if (changes)
      warn(
          fmt::format("changes its channels or its rate on the way; all is converted to the {} channel(s) at {:g} Hz "
                      "with which it starts",
                      format.channels, format.rate.value));
    const auto frames = static_cast<FrameCount>(riff.audio.size / (format.channels * sizeof(float)));
    const Timing timing = timed(format.rate, frames);
    FileInfo info{format, 0, probe().containerName(), stream().codecName(),
                  bitrateOf(timing, durationOf(frames, format.rate))};
    for (const TimedPiece& piece : timing.pieces) info.frames += piece.silence + piece.frames;
    return {std::make_shared<ProbedTrack>(track_), info, audio_, riff.audio, timing.pieces, warnings_};
  }

 private:
  [[nodiscard]] const Probe& probe() const { return track_.probe; }
  [[nodiscard]] const ProbedStream& stream() const { return track_.stream(); }
  void warn(std::string what) { warnings_.push_back(std::move(what)); }

  void choose(std::size_t wanted) {
    const std::vector<const ProbedStream*> tracks = probe().all(StreamKind::Sound);
    if (tracks.empty()) throw Error{file_.name() + ": has no sound"};
    checkTrack(file_.name(), wanted, tracks.size());
    const auto marked = std::ranges::find_if(
        tracks, [](const ProbedStream* track) { return std::ranges::count(track->dispositions, "default") > 0; });
    track_.number = wanted > 0               ? wanted
                    : marked == tracks.end() ? 1
                                             : static_cast<std::size_t>(marked - tracks.begin()) + 1;
    if (wanted == 0 && tracks.size() > 1)
      warn(fmt::format("holds {} audio tracks; only track {} is read, and --track chooses another", tracks.size(),
                       track_.number));
  }

  FfmpegCall::Ending decode(bool converts) {
    audio_ = namelessFile(file_.name());
    listing_ = namelessFile(file_.name());
    FfmpegCall call{"ffmpeg", file_.name()};
    call.add("-guess_layout_max 0 -reinit_filter").add(converts ? "1" : "0");
    if (isOneOf(stream().codec, "ac3 eac3")) call.add("-drc_scale 0");  // or the decoder compresses
    call.readMedia(file_);
    const std::string map = fmt::format("-map 0:{} -map_metadata -1 -map_chapters -1", stream().index);
    call.add(map).add("-c pcm_f32le -rf64 auto").write(*audio_, "wav");
    call.add(map).add(map).add("-c:0 pcm_u8 -c:1 copy").write(*listing_, "framecrc");
    // Times in a broadcast stream count from the start of those streams that are in use.
    if (isOneOf(probe().container, "mpegts mpeg ogg") && probe().startOfPicture())
      call.add("-map 0:V -map 0:a -c copy -f null -");
    std::vector<const Descriptor*> covers;
    for (const ProbedStream* cover : probe().all(StreamKind::Cover)) {
      if (covers.size() == kMostCovers || isOneOf(probe().container, "mov asf")) break;
      covers.push_back(&call.holding(""));
      call.add(fmt::format("-map 0:{} -c copy", cover->index)).write(*covers.back(), "data");
    }
    FfmpegCall::Ending ending = call.run();
    track_.covers.clear();
    for (const Descriptor* cover : covers) track_.covers.push_back(sliceOfTags(*cover, {0, cover->size()}));
    return ending;
  }

  [[nodiscard]] Format labelled(Format format) const {
    if (isPlainMask(format.layout.mask, format.channels)) format.layout.mask = 0;
    if (format.channels >= 4 && probe().container == "mov" && isAmbisonicTrack(file_, stream().index))
      format.layout = {.ambix = true};
    return format;
  }

  [[nodiscard]] double bitrateOf(const Timing& timing, Seconds length) const {
    if (stream().isLossless()) return 0.0;
    if (stream().bitrate > 0.0 || length <= Seconds{}) return stream().bitrate;
    return static_cast<double>(timing.codedBytes) * 8.0 / 1000.0 / length.value;
  }

  /// The length that MP4 states, without the encoder's padding, which FFmpeg decodes too.
  [[nodiscard]] std::optional<FrameCount> statedLength(Hertz rate) const {
    if (probe().container != "mov" || stream().isLossless()) return {};
    if (const auto note = probe().tags.find("ITUNSMPB"); note != probe().tags.end())
      if (const std::optional<StatedPadding> padding = parseItunesPadding(note->second)) return padding->frames;
    return stream().duration ? std::optional{std::llround(stream().duration->value * rate.value)} : std::nullopt;
  }

  Timing timed(Hertz rate, FrameCount decoded) {
    const std::optional<Seconds> picture = probe().startOfPicture();
    Timing timing = readTiming(
        *listing_, {rate, picture || isOneOf(probe().container, "mov matroska mpegts"), picture.has_value()});
    if (timing.filled > 0)
      warn(fmt::format("its sound has gaps of {:.3f} s in all, which are read as silence",
                       durationOf(timing.filled, rate).value));
    if (timing.dropped > 0)
      warn(fmt::format("{:.3f} s of its sound overlap the rest, and are left out to keep it in sync",
                       durationOf(timing.dropped, rate).value));
    for (TimedPiece& piece : timing.pieces) {
      piece.first = std::min(piece.first, decoded);
      piece.frames =
          &piece == &timing.pieces.back() ? decoded - piece.first : std::min(piece.frames, decoded - piece.first);
    }
    const FrameCount padding =
        decoded + timing.filled - timing.dropped - statedLength(rate).value_or(decoded + timing.filled);
    if (FrameCount& last = timing.pieces.back().frames; padding > 0 && padding <= std::min(kMostPadding, last))
      last -= padding;

    TimedPiece& first = timing.pieces.front();
    track_.origin = probe().start + timing.start;
    // Matroska puts the encoder's priming before time 0, and FFmpeg decodes that too.
    if (const auto early = static_cast<FrameCount>(framesIn(std::max(Seconds{}, Seconds{} - track_.origin), rate));
        probe().container == "matroska" && durationOf(early, rate) > milliseconds(1.0) &&
        early <= std::min(kMostPadding, first.frames)) {
      first.first = stream().priming > 0 ? std::min(stream().priming, first.frames) : early;
      first.frames -= first.first;
      track_.origin = {};
    }
    if (picture && *picture < track_.origin) {
      first.silence = static_cast<FrameCount>(framesIn(track_.origin - *picture, rate));
      track_.origin = track_.origin - durationOf(first.silence, rate);
    }
    return timing;
  }

  const Descriptor& file_;
  std::string refusal_;
  ProbedTrack track_;
  std::shared_ptr<const Descriptor> audio_;
  std::unique_ptr<Descriptor> listing_;
  std::vector<std::string> warnings_;
};

}  // namespace

void checkTrack(const std::string& name, std::size_t track, std::size_t tracks) {
  if (track > tracks)
    throw SettingsError{fmt::format("--track: {} has {} sound track(s), and no track {}", name, tracks, track)};
}

void prepareThroughFfmpeg(InputFile::Contents& contents, std::size_t track, const UnknownCoding& refusal,
                          Warnings& warnings) {
  const Descriptor& file = *contents.file;
  const std::string& name = file.name();
  const FileKind kind = kindOf(file);
  const bool isMedia = kind == FileKind::Audio || kind == FileKind::Video;
  if (!isMedia && kind != FileKind::Unknown)
    throw Error{name + ": is not audio that can be read (it holds " + std::string{describeKind(kind)} + ")"};
  if (!hasFfmpeg())
    throw Error{(isMedia && !contents.riff ? name + ": cannot be read without help" : refusal.what()) +
                "; reading AAC, ALAC, WMA, video and more " + kNeedsFfmpeg};

  const auto decode = [&] {
    // Of WAV we know the codec.
    const std::string unread = contents.riff ? refusal.what() : name + ": is not audio that can be read";
    FfmpegCall::Ending ending;
    // Without a name to go by, FFmpeg takes whatever follows a large ID3 tag for MP3.
    const std::uint64_t tagBytes = std::min(afterId3Tags(file), file.size());
    const auto bare = tagBytes > 0 ? namelessFile(name) : nullptr;
    if (bare) bare->append(file, {tagBytes, file.size() - tagBytes});
    std::optional<Probe> probe = probeOf(bare ? *bare : file, ending);
    if (!probe) throw Error{isMedia ? unread + ending.reason() : refusal.what()};
    return TrackReader{bare ? *bare : file, std::move(*probe), unread}.read(track);
  };
  const Decoding decoding = contents.named ? KeptDecodings::of(file, track, decode) : decode();
  for (const std::string& warning : decoding.warnings) warnings.add(name + ": " += warning);
  contents.info = decoding.info;
  contents.exactLength = true;
  contents.lossless = decoding.track->stream().lossless;
  contents.probed = decoding.track;
  contents.open = recordingOfPieces(decoding).open;
}

}  // namespace bandpress
