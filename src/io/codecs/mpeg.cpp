#include "io/codecs/mpeg.h"

#include <mpg123.h>
#include <algorithm>
#include <array>
#include <new>

#include "bandpress/dsp/interleave.h"

#include <fmt/format.h>
#include <limits>
#include "core/remix.h"
#include "core/splice.h"
#include "io/codecs/decoder.h"
#include "io/containers/mpeg_frames.h"
#include "io/containers/outer_tags.h"
#include "io/tags/id3.h"

namespace bandpress {

namespace {

/// As much of the file as libmpg123 is given at a time.
constexpr std::size_t kFeedBytes = 16384;
/// Of every decoder of Layer III, in frames.
constexpr FrameCount kDecoderDelay = 529;

class MpegSource final : public Source {
 public:
  /// With `padding`, that counts in the place of what the first frame may say.
  MpegSource(std::shared_ptr<const Descriptor> file, ByteRange audio, std::optional<StatedPadding> padding,
             Warnings& warnings)
      : file_{std::move(file)}, audio_{audio}, warnings_{warnings} {
    if (padding) {
      toSkip_ = static_cast<std::size_t>(padding->lead + kDecoderDelay);
      most_ = padding->frames;
    }
    if (!handle_) throw std::bad_alloc{};
    mpg123_param(handle(), MPG123_FLAGS,
                 MPG123_QUIET | (padding ? 0 : MPG123_GAPLESS) | MPG123_FORCE_FLOAT | MPG123_SKIP_ID3V2, 0.0);
    mpg123_param(handle(), MPG123_RESYNC_LIMIT, -1, 0.0);
    mpg123_open_feed(handle());
    mpg123_set_filesize(handle(), static_cast<off_t>(audio.size));
    decode();
    if (channels_ == 0) throw UnknownCoding{file_->name() + ": is not audio that can be read (it holds no MPEG frame)"};
    expected_ = std::clamp<FrameCount>(mpg123_length(handle()), 0, most_);
  }

  /// The length is exact only under a Xing header that is still true.
  [[nodiscard]] FileInfo info() const {
    const std::string layer = std::array{"I", "II", "III"}.at(static_cast<std::size_t>(frame_.layer - 1));
    return {{Hertz{static_cast<double>(rate_)}, channels_}, expected_, "MPEG-1/2 Audio", "MPEG Layer " + layer};
  }

  std::size_t read(Block block) override {
    expectRows(block, channels_);
    std::size_t done = 0;
    while (done < block.frames() && !ended_ && position_ < most_) {
      const std::size_t count =
          std::min({block.frames() - done, waiting_.size() / channels_, static_cast<std::size_t>(most_ - position_)});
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
        const std::size_t skipped = std::min(toSkip_, waiting_.size() / channels_);
        waiting_ = waiting_.subspan(skipped * channels_);
        toSkip_ -= skipped;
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
  std::size_t toSkip_ = 0;
  FrameCount most_ = std::numeric_limits<FrameCount>::max();
  bool ended_ = false;
};

/// What the ID3 tag notes, if that is still true of the frames, and no LAME header says it better.
std::optional<StatedPadding> notedPadding(const Descriptor& file, const MpegSurvey& survey) {
  constexpr FrameCount kMostTail = 4608;
  constexpr std::size_t kLameHeaderBytes = 200;
  const std::string first = file.slice(survey.parts.front().offset, kLameHeaderBytes);
  const bool isInfo = first.find("Xing") != std::string::npos || first.find("Info") != std::string::npos;
  if (survey.parts.size() > 1 ||
      (isInfo && (first.find("LAME") != std::string::npos || first.find("Lav") != std::string::npos)))
    return {};
  const std::string tag = sliceOfTags(file, {0, id3Size(file.slice(0, kId3HeaderBytes))});
  const std::optional<StatedPadding> padding = parseItunesPadding(itunesNoteIn(parseId3(tag, Hertz{1.0})));
  const FrameCount tail = padding ? survey.frames - padding->lead - padding->frames : -1;
  return tail >= 0 && tail <= kMostTail ? padding : std::nullopt;
}

/// In the format with the most channels and the highest rate of any.
Recording joinedAlike(std::vector<Recording> parts, const Format& format) {
  for (Recording& part : parts) {
    if (part.format.rate != format.rate) part = resampled(part, format.rate);
    if (part.format.channels != format.channels) part = remixed(part, picking(part.format, {0, 0}));
  }
  return joined(std::move(parts));
}

}  // namespace

void prepareMpeg(InputFile::Contents& contents, ByteRange audio, Warnings& warnings) {
  const MpegSurvey survey = surveyMpeg(*contents.file, audio);
  const std::optional<StatedPadding> padding = notedPadding(*contents.file, survey);
  FileInfo& whole = contents.info;
  std::vector<Recording> parts;
  Seconds length{};
  for (ByteRange part : survey.parts) {
    const std::size_t header = vbriBytes(*contents.file, part);
    part = {part.offset + header, part.size - header};
    Warnings givenWhenRead;
    const FileInfo info = MpegSource{contents.file, part, padding, givenWhenRead}.info();
    if (parts.empty()) whole = info;
    whole.format = {std::max(whole.format.rate, info.format.rate),
                    std::max(whole.format.channels, info.format.channels)};
    length = length + durationOf(info.frames, info.format.rate);
    parts.push_back({info.format, [file = contents.file, part, padding, &warnings] {
                       return std::make_unique<MpegSource>(file, part, padding, warnings);
                     }});
  }
  whole.frames = static_cast<FrameCount>(framesIn(length, whole.format.rate));
  whole.bitrate = survey.bitrate;
  whole.constantBitrate = survey.constant;
  if (parts.size() > 1)
    warnings.add(fmt::format("{}: changes its rate or channels on the way; all is read as {} channel(s) at {:g} Hz",
                             contents.file->name(), whole.format.channels, whole.format.rate.value));
  contents.open = joinedAlike(std::move(parts), whole.format).open;
}

}  // namespace bandpress
