// MP3, in pieces. The stream changes over at a frame where both encoders chose the same windows, so that the halves of
// the transform still cancel, and where the first has left room for what the second borrows.
#include <algorithm>

#include "io/codecs/lame.h"
#include "io/codecs/piece_writer.h"
#include "io/containers/lame_tag.h"
#include "io/containers/mpeg_frames.h"
#include "io/envelopes/envelope.h"

namespace bandpress {

namespace {

// In frames of MP3.
constexpr std::size_t kPieceFrames = 400;
constexpr std::size_t kOverlapFrames = 16;
/// An encoder's filters and its model of hearing have heard only the recording from here on.
constexpr std::size_t kSettlingFrames = 3;

/// Calls `visit` with the places of the bytes that lie before a frame, from the nearest on, but for the heads.
template <class Visit>
void walkBack(const std::vector<Mp3Frame>& frames, std::size_t before, std::size_t count, const Visit& visit) {
  for (std::size_t frame = before; count > 0;) {
    const Mp3Frame& earlier = frames.at(--frame);
    for (std::size_t at = earlier.bytes; at > earlier.headBytes && count > 0; --count) visit(earlier.offset + --at);
  }
}

class Mp3Writer final : public PieceWriter<Lame> {
 public:
  explicit Mp3Writer(const EncoderSettings& settings)
      : PieceWriter{firstEncoder(settings), settings.threads},
        file_{settings.file},
        format_{settings.format},
        bitrate_{settings.bitrate},
        envelope_{envelopeFor(settings.type, format_, settings.revision)},
        tagFrame_{Lame::tagFrameFor(format_, bitrate_)},
        end_{envelope_.room + tagFrame_.size()} {
    const std::size_t frame = current().frameSamples() * format_.channels;
    cutInto(kPieceFrames * frame, kOverlapFrames * frame);
  }

  void finish() override {
    encodeRest();
    current().flush();
    const std::vector<Mp3Frame> frames = listMp3Frames(current().stream());
    putUpTo(frames, frames.size());
    if (!tagFrame_.empty()) file_.writeAt(envelope_.room, tag_.corrected(tagFrame_, current().padding()));
    envelope_.seal(file_);
  }

 private:
  static Lame firstEncoder(const EncoderSettings& settings) {
    if (settings.format.channels > 2) settings.refuse("MP3 has one or two");
    std::optional<Lame> lame = Lame::start(settings.file.name(), settings.format, settings.bitrate);
    if (!lame) settings.refuse("MP3 has other rates");
    return std::move(*lame);
  }

  [[nodiscard]] Lame start() const override { return Lame::start(file_.name(), format_, bitrate_).value(); }

  bool handOver(Lame& next, std::size_t pieces) override {
    const std::size_t nextAt = pieces * kPieceFrames;
    const std::vector<Mp3Frame> ours = listMp3Frames(current().stream());
    const std::vector<Mp3Frame> theirs = listMp3Frames(next.stream());
    const std::size_t shared = std::min(theirs.size(), ours.size() - std::min(ours.size(), nextAt));
    for (std::size_t joint = shared; joint-- > kSettlingFrames;) {
      const Mp3Frame& left = ours[nextAt + joint];
      if (left.windows != theirs[joint].windows || left.borrowed < theirs[joint].borrowed) continue;
      std::string borrowed;
      walkBack(theirs, joint, theirs[joint].borrowed, [&](std::size_t at) { borrowed += next.stream()[at]; });
      std::size_t moved = 0;
      walkBack(ours, nextAt + joint, borrowed.size(),
               [&](std::size_t at) { current().stream()[at] = borrowed[moved++]; });
      putUpTo(ours, nextAt + joint);
      written_ = joint;
      return true;
    }
    return false;
  }

  /// Writes the current encoder's frames before this one.
  void putUpTo(const std::vector<Mp3Frame>& frames, std::size_t end) {
    const std::string_view stream = current().stream();
    const auto offsetOf = [&](std::size_t frame) {
      return frame < frames.size() ? frames[frame].offset : stream.size();
    };
    for (std::size_t frame = written_; frame < end; ++frame)
      tag_.count(stream.substr(frames[frame].offset, frames[frame].bytes));
    const std::string_view bytes = stream.substr(offsetOf(written_), offsetOf(end) - offsetOf(written_));
    file_.writeAt(end_, bytes);
    end_ += bytes.size();
  }

  const Descriptor& file_;
  Format format_;
  std::optional<Bitrate> bitrate_;
  Envelope envelope_;
  std::string tagFrame_;
  std::uint64_t end_;
  std::size_t written_ = 0;  ///< frames of the current encoder
  LameTag tag_;
};

}  // namespace

std::unique_ptr<Writer> makeMp3Writer(const EncoderSettings& settings) { return std::make_unique<Mp3Writer>(settings); }

}  // namespace bandpress
