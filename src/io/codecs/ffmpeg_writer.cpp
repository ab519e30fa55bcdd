// M4A and videos, through the ffmpeg program. The samples wait in a temporary file until all are there.
#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <bit>

#include "bandpress/core/text.h"

#include "io/codecs/aac_pieces.h"
#include "io/codecs/priming.h"
#include "io/codecs/remux.h"
#include "io/tags/chapters.h"
#include "io/tags/mp4.h"

namespace bandpress {

namespace {

/// In FFmpeg's format ffmetadata.
std::string listOfChapters(const std::vector<Marker>& markers, FrameCount length, Hertz rate) {
  std::string text = ";FFMETADATA1\n";
  for (const Marker& marker : asChapters(markers, length)) {
    text += fmt::format("[CHAPTER]\nTIMEBASE=1/{:.0f}\nSTART={}\nEND={}\ntitle=", rate.value, marker.start,
                        std::max(marker.start, marker.end.value_or(0)));
    for (const char letter : marker.title) {
      if (std::string_view{"=;#\\\n\r"}.find(letter) != std::string_view::npos) text += '\\';
      text += letter;
    }
    text += marker.title.ends_with('\\') ? " \n" : "\n";  // FFmpeg would take the line's end for escaped
  }
  return text;
}

/// Noise substitution and intensity stereo give up the waveform, which adds decibels to its peaks. They pay only where
/// bits are scarce.
std::string aacOptions(const EncoderSettings& settings, std::size_t place) {
  constexpr double kAmpleKbps = 48.0;
  const bool isAmple =
      settings.bitrate && settings.bitrate->kbps >= kAmpleKbps * static_cast<double>(settings.format.channels);
  return settings.type.track->name == "aac" && isAmple ? fmt::format(" -aac_pns:{0} 0 -aac_is:{0} 0", place) : "";
}

/// The options that choose the encoder of the output's stream at this place.
std::string encoderOptions(const EncoderSettings& settings, std::size_t place) {
  const TrackCodec& codec = *settings.type.track;
  std::string encoder{codec.encoder};
  if (codec.name == "pcm") {
    encoder = std::array{"pcm_u8", "pcm_s16le", "pcm_s24le", "pcm_s32le", "pcm_f32le", "pcm_f64le"}.at(
        static_cast<std::size_t>(settings.encoding));
    const std::string big = replaced(encoder, "le", "be");
    if (settings.replaced != nullptr && settings.replaced->stream().codec == big) encoder = big;
  }
  std::string words = fmt::format("-c:{} {}", place, encoder);
  if (settings.bitrate) words += fmt::format(" -b:{} {:.0f}", place, 1000.0 * settings.bitrate->kbps);
  words += aacOptions(settings, place);
  if (!codec.isLossy() && codec.name != "pcm" && settings.encoding == Encoding::Pcm16)
    words += fmt::format(" -sample_fmt:{} {}", place, codec.name == "alac" ? "s16p" : "s16");
  return words;
}

class FfmpegWriter final : public Writer {
 public:
  explicit FfmpegWriter(const EncoderSettings& settings)
      : file_{settings.file},
        type_{settings.type},
        format_{settings.format},
        isFloat_{settings.encoding >= Encoding::Float32},
        warnings_{settings.warnings},
        progress_{settings.progress},
        samples_{namelessFile("the audio of " + file_.name() + " (in TMPDIR)")} {
    if (!hasFfmpeg()) throw Error{file_.name() + ": writing this type of file " + kNeedsFfmpeg};
    Revision& revision = settings.revision;
    if (type_.coder == FileType::Coder::Ffmpeg) {
      const Metadata metadata = revision.translated(true);
      chapters_ = metadata.markers;
      tag_ = mp4Tagger(metadata, revision);
    } else if (revision.original() != nullptr) {
      remux_.emplace(settings);
    }
    encoder_ = encoderOptions(settings, remux_ ? remux_->place() : 0);
    if (settings.replaced != nullptr) placeIn(*settings.replaced);
    if (remux_) rehearse();
    // In Matroska only an encoder can state its lead-in.
    if (type_.track->name == "aac" && settings.bitrate && !isOneOf(type_.muxer, "matroska webm"))
      pieces_.emplace(AacOrder{*samples_, file_.name(), format_, settings.bitrate->kbps, aacOptions(settings, 0),
                               settings.threads, settings.ceiling, progress_});
  }

  void write(ConstRow samples) override {
    for (const float sample : samples.first(toCut(samples.size()))) cutPeak_ = std::max(cutPeak_, std::abs(sample));
    put(std::as_bytes(samples));
  }
  void write(std::span<const std::int32_t> samples) override { put(std::as_bytes(samples)); }

  [[nodiscard]] bool encodesAtEnd() const override { return true; }
  void finish() override {
    if (samples_->size() == 0)
      throw Error{file_.name() + ": this type of file cannot hold audio of no length; write .wav"};
    std::unique_ptr<Descriptor> coded = pieces_ ? encodeAacInPieces(*pieces_) : nullptr;
    pieces_.reset();
    FfmpegCall::Ending ending = coded ? copyIn(*coded) : FfmpegCall::Ending{};
    if (!ending.succeeded) ending = encode(*samples_, file_, false);
    if (!ending.succeeded) ending.refuseWriting(file_.name());
    samples_.reset();
    if (tag_) tag_(file_);
    if (!remux_) return;
    remux_->warnOfLostTags(file_, warnings_);
    constexpr float kAudible = 1e-3F;
    if (cutsUnderPicture_ && cutPeak_ > kAudible)
      warnings_.add(
          fmt::format("{}: its first {:.0f} ms of sound give way to the encoder's lead-in, which FFmpeg before version "
                      "6 cannot state in Matroska",
                      file_.name(), inMilliseconds(durationOf(cut_, format_.rate))));
  }

 private:
  /// The audio starts where that of the track did, and no other stream moves for it.
  void placeIn(const ProbedTrack& track) {
    start_ = track.origin - (track.probe.hasSteadyClock() ? Seconds{} : track.probe.start);
    if (!isOneOf(type_.muxer, "matroska webm") || !type_.isLossy()) return;
    const Priming priming = primingInMatroska(type_.track->encoder, format_.rate, file_.name());
    start_ = start_ + priming.early;
    if (priming.isStated || start_ >= priming.lead || start_ < Seconds{}) return;
    cut_ = static_cast<FrameCount>(framesIn(priming.lead - start_, format_.rate));
    start_ = start_ + durationOf(cut_, format_.rate);
    const Seconds firstKept = track.origin + durationOf(cut_, format_.rate);
    cutsUnderPicture_ = firstKept > track.probe.startOfPicture().value_or(track.origin) + milliseconds(1.0);
  }

  /// So that a refusal comes before the work.
  void rehearse() const {
    constexpr std::size_t kFrames = 4096;
    const auto silence = namelessFile(file_.name());
    silence->append(std::string(kFrames * format_.channels * sizeof(float), '\0'));
    const FfmpegCall::Ending ending = encode(*silence, *namelessFile(file_.name()), true);
    if (ending.succeeded) return;
    throw Error{file_.name() + ": this type of file cannot hold what the input has" + ending.reason() +
                (type_.muxer == "matroska" ? "; write the sound alone, as .flac or .m4a"
                                           : "; write .mkv, which holds nearly all")};
  }

  [[nodiscard]] std::size_t toCut(std::size_t samples) const {
    const std::size_t all = static_cast<std::size_t>(cut_) * format_.channels;
    return std::min(samples, all - std::min(all, taken_));
  }

  void put(std::span<const std::byte> bytes) {
    const std::size_t samples = bytes.size() / sizeof(float);
    bytes = bytes.subspan(toCut(samples) * sizeof(float));
    taken_ += samples;
    samples_->append({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  }

  [[nodiscard]] FfmpegCall::Ending encode(const Descriptor& samples, const Descriptor& file, bool isBrief) const {
    FfmpegCall call{"ffmpeg", file_.name()};
    if (progress_ && !isBrief)
      call.follow([this](Seconds written) { progress_(static_cast<FrameCount>(framesIn(written, format_.rate))); });
    const std::uint32_t mask = format_.channels == 1 ? 0x4 : format_.channels == 2 ? 0x3 : format_.layout.mask;
    if (static_cast<std::size_t>(std::popcount(mask)) == format_.channels)
      call.add(fmt::format("-channel_layout 0x{:x}", mask));
    else
      call.add(fmt::format("-guess_layout_max 0 -ac {}", format_.channels));
    call.add(fmt::format("-ar {:.0f} -itsoffset {:.6f}", format_.rate.value, start_.value))
        .read(samples, isFloat_ ? "f32le" : "s32le");
    return mux(call, encoder_, file, isBrief);
  }

  [[nodiscard]] FfmpegCall::Ending copyIn(const Descriptor& aac) const {
    FfmpegCall call{"ffmpeg", file_.name()};
    call.read(aac, "aac");
    return mux(call, optionsToCopyAac(remux_ ? remux_->place() : 0, length(), format_.rate, start_), file_, false);
  }

  [[nodiscard]] FrameCount length() const { return static_cast<FrameCount>(taken_ / format_.channels); }

  /// Completes a call whose only input so far is the audio.
  FfmpegCall::Ending mux(FfmpegCall& call, const std::string& coding, const Descriptor& file, bool isBrief) const {
    if (remux_) remux_->addTo(call, isBrief);
    if (!chapters_.empty()) {
      call.read(call.holding(listOfChapters(chapters_, length(), format_.rate)), "ffmetadata")
          .add("-map 0 -map_chapters 1");
    }
    // Without "experimental", FFmpeg 5 drops what marks 360-degree and Dolby Vision video, and has no FLAC in MP4.
    call.add(coding).add("-fflags +bitexact -flags:a +bitexact -strict experimental");
    if (!isOneOf(type_.muxer, "matroska webm")) {
      // On a clock of samples, its start and its length are exact.
      call.add(fmt::format("-movie_timescale {:.0f} -movflags +faststart{}", format_.rate.value,
                           remux_ && remux_->hasFreeTags() ? "+use_metadata_tags" : ""));
    }
    if (type_.extension == ".m4b") call.add("-brand", "M4B ");
    return call.write(file, type_.muxer).run();
  }

  const Descriptor& file_;
  FileType type_;
  Format format_;
  bool isFloat_;
  Warnings& warnings_;
  std::function<void(FrameCount)> progress_;
  std::unique_ptr<Descriptor> samples_;
  std::size_t taken_ = 0;
  std::string encoder_;
  std::optional<AacOrder> pieces_;
  std::vector<Marker> chapters_;
  std::function<void(const Descriptor&)> tag_;
  std::optional<Remux> remux_;
  Seconds start_{};
  FrameCount cut_ = 0;  ///< at the start, to make room for the encoder's lead-in
  bool cutsUnderPicture_ = false;
  float cutPeak_ = 0.0F;
};

}  // namespace

std::unique_ptr<Writer> makeFfmpegWriter(const EncoderSettings& settings) {
  return std::make_unique<FfmpegWriter>(settings);
}

}  // namespace bandpress
