#include "io/codecs/sound_file.h"
#include "io/codecs/writer.h"
#include "io/containers/chunked.h"
#include "io/containers/riff.h"
#include "io/envelopes/envelope.h"

namespace bandpress {

namespace {

class SndfileWriter final : public Writer {
 public:
  explicit SndfileWriter(const EncoderSettings& settings)
      : file_{settings.file},
        envelope_{envelopeFor(settings.type, settings.format, settings.revision)},
        sound_{file_, envelope_.room, settings.format, settings.type.codeFor(settings.encoding)},
        type_{settings.type.container},
        channels_{settings.format.channels} {
    if (sound_.handle() == nullptr) settings.refuse(sound_.refusal());
    // A PEAK chunk holds the time of day. Switching it off where it is absent would add it.
    sf_command(sound_.handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_TRUE);
    sf_command(sound_.handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    // That shortens AIFF's header, whose old end would pass for the first few frames.
    if (type_ == SF_FORMAT_AIFF) sound_.dropRest();
  }

  void write(ConstRow samples) override { put(sf_write_float, samples); }
  void write(std::span<const std::int32_t> samples) override { put(sf_write_int, samples); }

  void finish() override {
    // Without this an empty FLAC file has no header.
    if (samples_ == 0) sf_command(sound_.handle(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    sound_.close();
    if (envelope_.seal) envelope_.seal(file_);
    if (type_ == SF_FORMAT_AIFF && samples_ % 2 == 1) uncountPadByte();
  }

 private:
  /// libsndfile takes the byte that pads AIFF's audio for a part of it, and in 8-bit mono for a frame.
  void uncountPadByte() const {
    constexpr ByteOrder kAiffOrder{true};
    constexpr std::uint64_t kBeforeAudio = 8;
    const std::vector<Chunk> chunks = listAppleChunks(file_);
    const Chunk* common = findChunk(chunks, "COMM");
    const Chunk* audio = findChunk(chunks, "SSND");
    if (common == nullptr || audio == nullptr) throwNoHeader(file_);
    const std::uint64_t width = kAiffOrder.read(file_.slice(common->body), 6, 2) / 8;
    if (width % 2 == 0) return;
    file_.writeAt(common->body.offset + 2, kAiffOrder.write(samples_ / channels_, 4));
    file_.writeAt(audio->body.offset - 4, kAiffOrder.write(kBeforeAudio + samples_ * width, 4));
  }

  template <class Call, class Sample>
  void put(Call call, std::span<const Sample> samples) {
    const auto count = static_cast<sf_count_t>(samples.size());
    const bool whole = call(sound_.handle(), samples.data(), count) == count;
    sound_.check();
    if (!whole) throw Error{file_.name() + ": cannot write: " + sf_strerror(sound_.handle())};
    if (type_ == SF_FORMAT_AIFF && file_.size() > kNoSize)
      throw Error{file_.name() + ": AIFF cannot pass 4 GiB; write .wav or .caf"};
    samples_ += samples.size();
  }

  const Descriptor& file_;
  Envelope envelope_;
  SoundFile sound_;
  int type_;
  std::size_t channels_;

  std::uint64_t samples_ = 0;
};

}  // namespace

std::unique_ptr<Writer> makeSndfileWriter(const EncoderSettings& settings) {
  std::unique_ptr<Writer> writer = std::make_unique<SndfileWriter>(settings);
  if (settings.type.container != SF_FORMAT_FLAC || settings.threads < 2) return writer;
  return besideTheWork(std::move(writer));
}

}  // namespace bandpress
