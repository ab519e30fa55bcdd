#include "io/codecs/ogg_pages.h"
#include "io/codecs/sound_file.h"
#include "io/contents.h"
#include "io/writer.h"

namespace bandpress {

namespace {

class Encoder final : public Writer {
 public:
  Encoder(PendingFile& file, const SF_INFO& info, const InputFile* original)
      : target_{file.descriptor()},
        draft_{file.isStream() ? namelessFile(target_.name()) : nullptr},
        sound_{written(), info},
        type_{info.format & SF_FORMAT_TYPEMASK} {
    if (sound_.handle() == nullptr) {
      throw Error{target_.name() + ": this type of file cannot hold " + std::to_string(info.channels) +
                  " channels at " + std::to_string(info.samplerate) + " Hz (" + sound_.refusal() + "); write .wav"};
    }
    // A PEAK chunk holds the time of day. Switching it off where it is absent would add it.
    sf_command(sound_.handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_TRUE);
    sf_command(sound_.handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    if (original != nullptr) sound_.setTags(original->contents().tags);
  }

  void write(ConstRow samples) override { put(sf_write_float, samples); }
  void write(std::span<const std::int32_t> samples) override { put(sf_write_int, samples); }

  void finish() override {
    // Without this an empty FLAC file has no header; an Ogg encoder would be set up twice.
    if (isEmpty_ && type_ != SF_FORMAT_OGG) sf_command(sound_.handle(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    sound_.close();
    if (type_ == SF_FORMAT_OGG) fixOggSerial(written());
    if (draft_) target_.append(*draft_, {0, draft_->size()});
  }

 private:
  [[nodiscard]] const Descriptor& written() const { return draft_ ? *draft_ : target_; }

  template <class Call, class Sample>
  void put(Call call, std::span<const Sample> samples) {
    const auto count = static_cast<sf_count_t>(samples.size());
    const bool whole = call(sound_.handle(), samples.data(), count) == count;
    sound_.check();
    if (!whole) throw Error{target_.name() + ": cannot write: " + sf_strerror(sound_.handle())};
    if (type_ == SF_FORMAT_AIFF && written().size() > kNoSize)
      throw Error{target_.name() + ": AIFF cannot pass 4 GiB; write .wav or .caf"};
    isEmpty_ = false;
  }

  const Descriptor& target_;
  std::unique_ptr<Descriptor> draft_;  ///< stands in for a stream, because encoders go back to their headers
  SoundFile sound_;
  int type_;
  bool isEmpty_ = true;
};

}  // namespace

std::unique_ptr<Writer> makeEncoder(PendingFile& file, const Format& format, int code, const InputFile* original) {
  const SF_INFO info{0, static_cast<int>(std::lround(format.rate.value)), static_cast<int>(format.channels), code, 0,
                     0};
  return std::make_unique<Encoder>(file, info, original);
}

}  // namespace bandpress
