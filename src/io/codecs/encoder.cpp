#include <algorithm>

#include "io/codecs/sound_file.h"
#include "io/codecs/writer.h"
#include "io/containers/chunked.h"
#include "io/containers/ogg_pages.h"
#include "io/containers/riff.h"
#include "io/envelopes/envelope.h"

namespace bandpress {

namespace {

/// libsndfile encodes three to eight Opus channels as surround sound, mixing pairs and filtering the LFE. Others get
/// silent companions up to a number that it takes as discrete, and the finished header leaves those out.
Format formatForEncoder(Format format, const FileType& type) {
  constexpr std::size_t kFewestDiscrete = 9;
  if (type.lossyCodec == "Opus" && format.channels > 2 && !format.layout.vorbisOrder)
    format.channels = std::max(format.channels, kFewestDiscrete);
  return format;
}

class Encoder final : public Writer {
 public:
  Encoder(PendingFile& file, const Format& format, const EncoderSettings& settings, Revision& revision)
      : target_{file.descriptor()},
        draft_{file.isStream() ? namelessFile(target_.name()) : nullptr},
        envelope_{envelopeFor(settings.type, format, revision)},
        sound_{written(), envelope_.room, formatForEncoder(format, settings.type),
               settings.type.codeFor(settings.encoding)},
        type_{settings.type.container()},
        channels_{format.channels} {
    if (sound_.handle() == nullptr) {
      throw Error{target_.name() + ": this type of file cannot hold " + std::to_string(format.channels) +
                  " channels at " + std::to_string(std::lround(format.rate.value)) + " Hz (" + sound_.refusal() +
                  "); write .wav"};
    }
    // A PEAK chunk holds the time of day. Switching it off where it is absent would add it.
    sf_command(sound_.handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_TRUE);
    sf_command(sound_.handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    if (settings.compression) compress(*settings.compression);
  }

  void write(ConstRow samples) override { put(sf_write_float, withCompanions(samples)); }
  void write(std::span<const std::int32_t> samples) override { put(sf_write_int, samples); }

  void finish() override {
    // Without this an empty FLAC file has no header; an Ogg encoder would be set up twice.
    if (samples_ == 0 && type_ != SF_FORMAT_OGG) sf_command(sound_.handle(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    // Without a frame, Opus gets no last page, and no decoder opens it.
    const bool isEmptyOpus = samples_ == 0 && (sound_.info().format & SF_FORMAT_SUBMASK) == SF_FORMAT_OPUS;
    if (isEmptyOpus) write(ConstRow{std::vector<float>(channels_)});
    sound_.close();
    if (isEmptyOpus) trimOpusToNothing(written(), envelope_.room);
    if (envelope_.seal) envelope_.seal(written());
    if (type_ == SF_FORMAT_AIFF && samples_ % 2 == 1) uncountPadByte();
    if (draft_) target_.append(*draft_, {0, draft_->size()});
  }

 private:
  [[nodiscard]] const Descriptor& written() const { return draft_ ? *draft_ : target_; }

  /// libsndfile takes the byte that pads AIFF's audio for a part of it, and in 8-bit mono for a frame.
  void uncountPadByte() const {
    constexpr ByteOrder kAiffOrder{true};
    constexpr std::uint64_t kBeforeAudio = 8;
    const std::vector<Chunk> chunks = listAppleChunks(written());
    const Chunk* common = findChunk(chunks, "COMM");
    const Chunk* audio = findChunk(chunks, "SSND");
    if (common == nullptr || audio == nullptr) throwNoHeader(written());
    const std::uint64_t width = kAiffOrder.read(written().slice(common->body), 6, 2) / 8;
    if (width % 2 == 0) return;
    written().writeAt(common->body.offset + 2, kAiffOrder.write(samples_ / channels_, 4));
    written().writeAt(audio->body.offset - 4, kAiffOrder.write(kBeforeAudio + samples_ * width, 4));
  }

  void compress(Compression compression) {
    sf_command(sound_.handle(), SFC_SET_COMPRESSION_LEVEL, &compression.level, sizeof compression.level);
    if (compression.mode) sf_command(sound_.handle(), SFC_SET_BITRATE_MODE, &*compression.mode, sizeof(int));
  }

  ConstRow withCompanions(ConstRow samples) {
    const auto width = static_cast<std::size_t>(sound_.info().channels);
    if (width == channels_) return samples;
    widened_.resize(samples.size() / channels_ * width);
    for (std::size_t frame = 0; frame * channels_ < samples.size(); ++frame)
      std::ranges::copy(samples.subspan(frame * channels_, channels_), &widened_[frame * width]);
    return widened_;
  }

  template <class Call, class Sample>
  void put(Call call, std::span<const Sample> samples) {
    const auto count = static_cast<sf_count_t>(samples.size());
    const bool whole = call(sound_.handle(), samples.data(), count) == count;
    sound_.check();
    if (!whole) throw Error{target_.name() + ": cannot write: " + sf_strerror(sound_.handle())};
    if (type_ == SF_FORMAT_AIFF && written().size() > kNoSize)
      throw Error{target_.name() + ": AIFF cannot pass 4 GiB; write .wav or .caf"};
    samples_ += samples.size();
  }

  const Descriptor& target_;
  std::unique_ptr<Descriptor> draft_;  ///< stands in for a stream, because encoders go back to their headers
  Envelope envelope_;
  SoundFile sound_;
  int type_;
  std::size_t channels_;
  std::vector<float> widened_;
  std::uint64_t samples_ = 0;
};

}  // namespace

std::unique_ptr<Writer> makeEncoder(PendingFile& file, const Format& format, const EncoderSettings& settings,
                                    Revision& revision) {
  return std::make_unique<Encoder>(file, format, settings, revision);
}

}  // namespace bandpress
