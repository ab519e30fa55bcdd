// Vorbis in Ogg, through libvorbisenc.
#include <vorbis/vorbisenc.h>

#include <array>

#include "io/codecs/writer.h"
#include "io/containers/ogg_pages.h"
#include "io/envelopes/envelope.h"

namespace bandpress {

namespace {

struct VorbisSetup : Pinned {
  VorbisSetup() { vorbis_info_init(&info); }
  ~VorbisSetup() override { vorbis_info_clear(&info); }

  bool atQuality(const Format& format, float quality) {
    return vorbis_encode_init_vbr(&info, static_cast<long>(format.channels), std::lround(format.rate.value), quality) ==
           0;
  }
  /// The quality that has this nominal bitrate, which the encoder is then free to leave.
  bool atBitrate(const Format& format, double kbps) {
    return vorbis_encode_setup_managed(&info, static_cast<long>(format.channels), std::lround(format.rate.value), -1,
                                       std::lround(1000.0 * kbps), -1) == 0 &&
           vorbis_encode_ctl(&info, OV_ECTL_RATEMANAGE2_SET, nullptr) == 0 && vorbis_encode_setup_init(&info) == 0;
  }

  vorbis_info info{};
};

struct VorbisAnalysis : Pinned {
  explicit VorbisAnalysis(vorbis_info& info) {
    vorbis_analysis_init(&state, &info);
    vorbis_block_init(&state, &block);
  }
  ~VorbisAnalysis() override {
    vorbis_block_clear(&block);
    vorbis_dsp_clear(&state);
  }

  vorbis_dsp_state state{};
  vorbis_block block{};
};

class VorbisWriter final : public Writer {
 public:
  explicit VorbisWriter(const EncoderSettings& settings)
      : file_{settings.file}, channels_{settings.format.channels}, analysis_{setUp(settings)} {
    const std::vector<std::string> fields = oggComments(settings.revision);
    vorbis_comment comment{};
    vorbis_comment_init(&comment);
    for (const std::string& field : fields) vorbis_comment_add(&comment, field.c_str());
    std::array<ogg_packet, 3> headers{};
    vorbis_analysis_headerout(&analysis_.state, &comment, headers.data(), &headers[1], &headers[2]);
    vorbis_comment_clear(&comment);
    for (ogg_packet& header : headers) ogg_stream_packetin(&stream_.state, &header);
    stream_.appendPages(file_, true);
  }

  using Writer::write;
  void write(ConstRow samples) override {
    const std::size_t frames = samples.size() / channels_;
    float* const* rows = vorbis_analysis_buffer(&analysis_.state, static_cast<int>(frames));
    for (std::size_t c = 0; c < channels_; ++c)
      for (std::size_t i = 0; i < frames; ++i) rows[c][i] = samples[i * channels_ + c];
    encode(static_cast<int>(frames));
  }

  void finish() override {
    encode(0);
    stream_.appendPages(file_, true);
    numberOgg(file_);
  }

 private:
  vorbis_info& setUp(const EncoderSettings& settings) {
    constexpr float kUsualQuality = 0.4F;
    if (!(settings.bitrate ? setup_.atBitrate(settings.format, settings.bitrate->kbps)
                           : setup_.atQuality(settings.format, kUsualQuality)))
      settings.refuse("Vorbis has no such mode");
    return setup_.info;
  }

  /// No frames end the stream.
  void encode(int frames) {
    vorbis_analysis_wrote(&analysis_.state, frames);
    while (vorbis_analysis_blockout(&analysis_.state, &analysis_.block) == 1) {
      vorbis_analysis(&analysis_.block, nullptr);
      vorbis_bitrate_addblock(&analysis_.block);
      for (ogg_packet packet{}; vorbis_bitrate_flushpacket(&analysis_.state, &packet) == 1;)
        ogg_stream_packetin(&stream_.state, &packet);
      stream_.appendPages(file_, false);
    }
  }

  const Descriptor& file_;
  std::size_t channels_;
  VorbisSetup setup_;
  VorbisAnalysis analysis_;
  OggStream stream_{0};
};

}  // namespace

std::pair<double, double> vorbisBitrates(const Format& format) {
  const auto at = [&](float quality) {
    VorbisSetup setup;
    return setup.atQuality(format, quality) ? static_cast<double>(setup.info.bitrate_nominal) / 1000.0 : 0.0;
  };
  return {at(0.0F), at(1.0F)};
}

std::unique_ptr<Writer> makeVorbisWriter(const EncoderSettings& settings) {
  return std::make_unique<VorbisWriter>(settings);
}

}  // namespace bandpress
