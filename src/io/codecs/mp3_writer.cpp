// MP3, through LAME.
#include <lame/lame.h>

#include <mutex>

#include "io/codecs/writer.h"
#include "io/envelopes/envelope.h"

namespace bandpress {

namespace {

class Mp3Writer final : public Writer {
 public:
  explicit Mp3Writer(const EncoderSettings& settings)
      : file_{settings.file},
        envelope_{envelopeFor(settings.type, settings.format, settings.revision)},
        end_{envelope_.room},
        channels_{settings.format.channels} {
    if (channels_ > 2) settings.refuse("MP3 has one or two");
    static std::mutex mutex;  // LAME fills its tables as it starts
    const std::scoped_lock lock{mutex};
    lame_.reset(lame_init());
    if (!lame_) throw std::bad_alloc{};
    const auto rate = static_cast<int>(std::lround(settings.format.rate.value));
    lame_set_errorf(lame(), nullptr);
    lame_set_write_id3tag_automatic(lame(), 0);
    lame_set_num_channels(lame(), static_cast<int>(channels_));
    lame_set_in_samplerate(lame(), rate);
    lame_set_out_samplerate(lame(), rate);
    const std::optional<Bitrate>& bitrate = settings.bitrate;
    lame_set_VBR(lame(), !bitrate ? vbr_default : bitrate->constant ? vbr_off : vbr_abr);
    if (bitrate)
      (bitrate->constant ? lame_set_brate : lame_set_VBR_mean_bitrate_kbps)(lame(), static_cast<int>(bitrate->kbps));
    if (!bitrate) lame_set_VBR_q(lame(), kUsualQuality);
    if (lame_init_params(lame()) < 0) settings.refuse("MP3 has other rates");
  }

  using Writer::write;
  void write(ConstRow samples) override {
    const auto frames = static_cast<int>(samples.size() / channels_);
    bytes_.resize(kSpareBytes + 2 * samples.size());
    put(channels_ == 1
            ? lame_encode_buffer_ieee_float(lame(), samples.data(), samples.data(), frames, bytes_.data(), room())
            : lame_encode_buffer_interleaved_ieee_float(lame(), samples.data(), frames, bytes_.data(), room()));
  }

  void finish() override {
    put(lame_encode_flush(lame(), bytes_.data(), room()));
    // The first frame was left blank for the length.
    end_ = envelope_.room;
    put(static_cast<int>(lame_get_lametag_frame(lame(), bytes_.data(), bytes_.size())));
    envelope_.seal(file_);
  }

 private:
  static constexpr std::size_t kSpareBytes = 16384;
  /// Without a bitrate: V2, which LAME calls "standard".
  static constexpr int kUsualQuality = 2;

  [[nodiscard]] lame_t lame() const { return lame_.get(); }
  [[nodiscard]] int room() const { return static_cast<int>(bytes_.size()); }

  void put(int count) {
    if (count < 0) throw Error{file_.name() + ": cannot write: LAME gives the error " + std::to_string(count)};
    file_.writeAt(end_, {reinterpret_cast<const char*>(bytes_.data()), static_cast<std::size_t>(count)});
    end_ += static_cast<std::uint64_t>(count);
  }

  const Descriptor& file_;
  Envelope envelope_;
  std::uint64_t end_;
  std::size_t channels_;
  std::unique_ptr<lame_global_flags, decltype(&lame_close)> lame_{nullptr, lame_close};
  std::vector<unsigned char> bytes_ = std::vector<unsigned char>(kSpareBytes);
};

}  // namespace

std::unique_ptr<Writer> makeMp3Writer(const EncoderSettings& settings) { return std::make_unique<Mp3Writer>(settings); }

}  // namespace bandpress
