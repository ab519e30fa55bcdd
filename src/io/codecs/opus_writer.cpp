// Opus in Ogg, through libopusenc, which continues the audio past its end so that the last frame has no edge to code.
#include <opusenc.h>

#include "io/codecs/opus_reading.h"
#include "io/codecs/writer.h"
#include "io/envelopes/envelope.h"

namespace bandpress {

namespace {

OpusFamily opusFamilyOf(const Format& format) {
  if (format.channels <= 2) return OpusFamily::Plain;
  if (format.layout.vorbisOrder) return OpusFamily::Surround;
  return format.layout.ambix ? OpusFamily::Ambisonic : OpusFamily::Discrete;
}

class OpusWriter final : public Writer {
 public:
  explicit OpusWriter(const EncoderSettings& settings) : file_{settings.file}, channels_{settings.format.channels} {
    const std::unique_ptr<OggOpusComments, decltype(&ope_comments_destroy)> comments{ope_comments_create(),
                                                                                     ope_comments_destroy};
    if (!comments) throw std::bad_alloc{};
    for (const std::string& field : oggComments(settings.revision))
      check(ope_comments_add_string(comments.get(), field.c_str()));
    int error = OPE_OK;
    encoder_.reset(
        ope_encoder_create_pull(comments.get(), static_cast<opus_int32>(std::lround(settings.format.rate.value)),
                                static_cast<int>(channels_), static_cast<int>(opusFamilyOf(settings.format)), &error));
    if (!encoder_) settings.refuse(ope_strerror(error));
    check(ope_encoder_ctl(encoder_.get(), OPE_SET_SERIALNO_REQUEST, 0));
    if (settings.bitrate)
      check(ope_encoder_ctl(encoder_.get(), OPUS_SET_BITRATE_REQUEST,
                            static_cast<opus_int32>(1000.0 * settings.bitrate->kbps)));
  }

  using Writer::write;
  void write(ConstRow samples) override {
    check(ope_encoder_write_float(encoder_.get(), samples.data(), static_cast<int>(samples.size() / channels_)));
    putPages();
  }

  void finish() override {
    write(ConstRow{});  // libopusenc 0.2 leaves the length unset until the first write
    check(ope_encoder_drain(encoder_.get()));
    putPages();
    numberOgg(file_);
  }

 private:
  void check(int status) const {
    if (status != OPE_OK) throw Error{file_.name() + ": cannot write: " + ope_strerror(status)};
  }

  void putPages() {
    unsigned char* page = nullptr;
    for (opus_int32 bytes = 0; ope_encoder_get_page(encoder_.get(), &page, &bytes, 0) == 1;)
      file_.append(textOf(page, bytes));
  }

  const Descriptor& file_;
  std::size_t channels_;
  std::unique_ptr<OggOpusEnc, decltype(&ope_encoder_destroy)> encoder_{nullptr, ope_encoder_destroy};
};

}  // namespace

std::unique_ptr<Writer> makeOpusWriter(const EncoderSettings& settings) {
  return std::make_unique<OpusWriter>(settings);
}

}  // namespace bandpress
