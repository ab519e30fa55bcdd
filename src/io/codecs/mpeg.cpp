#include "io/codecs/mpeg.h"

#include <mpg123.h>
#include <algorithm>
#include <array>
#include <new>

#include "bandpress/dsp/interleave.h"

#include "io/codecs/decoder.h"
#include "io/containers/mpeg_frames.h"

namespace bandpress {

namespace {

/// As much of the file as libmpg123 is given at a time.
constexpr std::size_t kFeedBytes = 16384;

class MpegSource final : public Source {
 public:
  MpegSource(std::shared_ptr<const Descriptor> file, ByteRange audio, Warnings& warnings)
      : file_{std::move(file)}, audio_{audio}, warnings_{warnings} {
    if (!handle_) throw std::bad_alloc{};
    mpg123_param(handle(), MPG123_FLAGS, MPG123_QUIET | MPG123_GAPLESS | MPG123_FORCE_FLOAT | MPG123_SKIP_ID3V2, 0.0);
    mpg123_param(handle(), MPG123_RESYNC_LIMIT, -1, 0.0);
    mpg123_open_feed(handle());
    mpg123_set_filesize(handle(), static_cast<off_t>(audio.size));
    decode();
    if (channels_ == 0) throw UnknownCoding{file_->name() + ": is not audio that can be read (it holds no MPEG frame)"};
    expected_ = std::max<FrameCount>(mpg123_length(handle()), 0);
  }

  /// The length is exact only under a Xing header that is still true.
  [[nodiscard]] FileInfo info() const {
    const std::string layer = std::array{"I", "II", "III"}.at(static_cast<std::size_t>(frame_.layer - 1));
    return {{Hertz{static_cast<double>(rate_)}, channels_}, expected_, "MPEG-1/2 Audio", "MPEG Layer " + layer};
  }

  std::size_t read(Block block) override {
    expectRows(block, channels_);
    std::size_t done = 0;
    while (done < block.frames() && !ended_) {
      const std::size_t count = std::min(block.frames() - done, waiting_.size() / channels_);
      deinterleave(waiting_.data(), block.frames(done, count));
      waiting_ = waiting_.subspan(count * channels_);
      done += count;
      position_ += static_cast<FrameCount>(count);
      if (waiting_.empty()) decode();
    }
    return done;
  }

 private:
  [[nodiscard]] mpg123_handle* handle() const { return handle_.get(); }
  void warn(const std::string& what) { warnings_.add(file_->name() + ": " + what); }

  /// Gets the samples of the next frame, or ends the audio.
  void decode() {
    while (waiting_.empty() && !ended_) {
      unsigned char* samples = nullptr;
      std::size_t bytes = 0;
      const int status = mpg123_decode_frame(handle(), nullptr, &samples, &bytes);
      if (status == MPG123_OK) {
        waiting_ = {reinterpret_cast<const float*>(samples), bytes / sizeof(float)};
        noteFrame();
      } else if (status == MPG123_NEW_FORMAT) {
        takeFormat();
      } else if (status != MPG123_NEED_MORE || !feed()) {
        finish();
      }
    }
  }

  bool feed() {
    const std::string bytes =
        file_->slice(audio_.offset + fed_, std::min<std::uint64_t>(kFeedBytes, audio_.size - fed_));
    fed_ += bytes.size();
    return !bytes.empty() &&
           mpg123_feed(handle(), reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size()) == MPG123_OK;
  }

  void takeFormat() {
    long rate = 0;
    int channels = 0;
    int encoding = 0;
    mpg123_getformat(handle(), &rate, &channels, &encoding);
    if (encoding != MPG123_ENC_FLOAT_32) throw Error{file_->name() + ": this libmpg123 cannot decode to 32-bit floats"};
    if (channels_ == 0) {
      rate_ = rate;
      channels_ = static_cast<std::size_t>(channels);
      mpg123_info(handle(), &frame_);
    } else if (rate != rate_ || static_cast<std::size_t>(channels) != channels_) {
      warn("changes its rate or channels after " + std::to_string(position_) + " frames; only that part is read");
      ended_ = true;
    }
  }

  /// The decoder skips whatever is no frame. Tags and padding between joined files are no damage.
  [[nodiscard]] bool isDamageNext() const {
    const std::string next = file_->slice(audio_.offset + frameEnd_, 4);
    return !next.starts_with("ID3") && !next.starts_with("TAG") && next != "APET" && next != "LYRI" &&
           next.find_first_not_of('\0') != std::string::npos;
  }

  void noteFrame() {
    const auto start = static_cast<std::uint64_t>(mpg123_framepos(handle()));
    if (frameEnd_ > 0 && start > frameEnd_ && isDamageNext())
      warn("is damaged; the parts that cannot be decoded are left out");
    mpg123_info(handle(), &frame_);
    frameEnd_ = start + static_cast<std::uint64_t>(frame_.framesize);
  }

  void finish() {
    ended_ = true;
    const std::string first = file_->slice(audio_.offset, 48);
    const bool promised = first.find("Xing") != std::string::npos || first.find("Info") != std::string::npos;
    if ((promised && position_ < expected_) || (frameEnd_ + 1 < audio_.size && isDamageNext()))
      warn(describeShortfall(position_, promised ? expected_ : 0));
  }

  std::shared_ptr<const Descriptor> file_;
  ByteRange audio_;
  Warnings& warnings_;
  std::unique_ptr<mpg123_handle, decltype(&mpg123_delete)> handle_{mpg123_new(nullptr, nullptr), mpg123_delete};
  long rate_ = 0;
  std::size_t channels_ = 0;
  mpg123_frameinfo frame_{};
  ConstRow waiting_;  ///< interleaved, in the decoder's memory
  std::uint64_t fed_ = 0;
  std::uint64_t frameEnd_ = 0;
  FrameCount expected_ = 0;
  FrameCount position_ = 0;
  bool ended_ = false;
};

}  // namespace

void prepareMpeg(InputFile::Contents& contents, ByteRange audio, Warnings& warnings) {
  Warnings givenWhenRead;
  contents.info = MpegSource{contents.file, audio, givenWhenRead}.info();
  const MpegBitrate bitrate = measureMpegBitrate(*contents.file, audio);
  contents.info.bitrate = bitrate.mean;
  contents.info.constantBitrate = bitrate.constant;
  contents.open = [file = contents.file, audio, &warnings] {
    return std::make_unique<MpegSource>(file, audio, warnings);
  };
}

}  // namespace bandpress
