// MP3, in pieces of a fixed length that are encoded side by side.
//
// Each encoder runs on into the next piece. There the stream changes over, at a frame where both chose the same
// windows, so that the halves of the transform still cancel, and where the first has left room for what the second
// borrows.
#include <algorithm>

#include "bandpress/core/relay.h"

#include "io/codecs/lame.h"
#include "io/codecs/writer.h"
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
/// Each takes up to 4 MB.
constexpr std::size_t kMostPiecesAtOnce = 8;

/// Calls `visit` with the places of the bytes that lie before a frame, from the nearest on, but for the heads.
template <class Visit>
void walkBack(const std::vector<Mp3Frame>& frames, std::size_t before, std::size_t count, const Visit& visit) {
  for (std::size_t frame = before; count > 0;) {
    const Mp3Frame& earlier = frames.at(--frame);
    for (std::size_t at = earlier.bytes; at > earlier.headBytes && count > 0; --count) visit(earlier.offset + --at);
  }
}

class Mp3Writer final : public Writer {
 public:
  explicit Mp3Writer(const EncoderSettings& settings)
      : file_{settings.file},
        format_{settings.format},
        bitrate_{settings.bitrate},
        envelope_{envelopeFor(settings.type, format_, settings.revision)},
        threads_{std::clamp<std::size_t>(settings.threads, 1, kMostPiecesAtOnce)},
        current_{firstEncoder(settings)},
        piece_{kPieceFrames * current_.frameSamples() * format_.channels},
        overlap_{kOverlapFrames * current_.frameSamples() * format_.channels},
        tagFrame_{Lame::tagFrameFor(format_, bitrate_)},
        end_{envelope_.room + tagFrame_.size()} {}

  using Writer::write;
  void write(ConstRow samples) override {
    const std::size_t full = threads_ * piece_ + overlap_;
    while (!samples.empty()) {
      const ConstRow part = samples.first(std::min(samples.size(), full - waiting_.size()));
      if (waiting_.size() + part.size() > waiting_.capacity()) waiting_.reserve(full);
      waiting_.insert(waiting_.end(), part.begin(), part.end());
      samples = samples.subspan(part.size());
      if (waiting_.size() == full) encodeWaiting();
    }
  }

  void finish() override {
    if (isFirst_ || waiting_.size() > overlap_) encodeWaiting();
    current_.flush();
    const std::vector<Mp3Frame> frames = listMp3Frames(current_.stream());
    putUpTo(frames, frames.size());
    if (!tagFrame_.empty()) file_.writeAt(envelope_.room, tag_.corrected(tagFrame_, current_.padding()));
    envelope_.seal(file_);
  }

 private:
  static Lame firstEncoder(const EncoderSettings& settings) {
    if (settings.format.channels > 2) settings.refuse("MP3 has one or two");
    std::optional<Lame> lame = Lame::start(settings.file.name(), settings.format, settings.bitrate);
    if (!lame) settings.refuse("MP3 has other rates");
    return std::move(*lame);
  }

  void encodeWaiting() {
    const std::size_t pieces = waiting_.size() > overlap_ ? roundUp(waiting_.size() - overlap_, piece_) / piece_ : 1;
    Turnstile inOrder;
    Relay::run(std::min(threads_, pieces), [&](const Turn& turn) {
      const auto index = static_cast<std::size_t>(turn.index);
      if (index >= pieces) return false;
      const ConstRow rest = ConstRow{waiting_}.subspan(index * piece_);
      const ConstRow samples = rest.first(std::min(rest.size(), piece_ + overlap_));
      std::optional<Lame> next;
      if (!isFirst_ || index > 0) next = Lame::start(file_.name(), format_, bitrate_).value();
      (next ? *next : current_).encode(samples);
      inOrder.pass(turn, [&] {
        if (next && !changeTo(*next)) current_.encode(samples.subspan(overlap_));
        nextPieceAt_ += kPieceFrames;
      });
      return true;
    });
    isFirst_ = false;
    waiting_.erase(waiting_.begin(), waiting_.end() - static_cast<std::ptrdiff_t>(std::min(overlap_, waiting_.size())));
  }

  /// Where no frame suits, the current encoder must go on.
  bool changeTo(Lame& next) {
    const std::vector<Mp3Frame> ours = listMp3Frames(current_.stream());
    const std::vector<Mp3Frame> theirs = listMp3Frames(next.stream());
    const std::size_t shared = std::min(theirs.size(), ours.size() - std::min(ours.size(), nextPieceAt_));
    for (std::size_t joint = shared; joint-- > kSettlingFrames;) {
      const Mp3Frame& left = ours[nextPieceAt_ + joint];
      if (left.windows != theirs[joint].windows || left.borrowed < theirs[joint].borrowed) continue;
      std::string borrowed;
      walkBack(theirs, joint, theirs[joint].borrowed, [&](std::size_t at) { borrowed += next.stream()[at]; });
      std::size_t moved = 0;
      walkBack(ours, nextPieceAt_ + joint, borrowed.size(),
               [&](std::size_t at) { current_.stream()[at] = borrowed[moved++]; });
      putUpTo(ours, nextPieceAt_ + joint);
      current_ = std::move(next);
      written_ = joint;
      nextPieceAt_ = 0;
      return true;
    }
    return false;
  }

  /// Writes the current encoder's frames before this one.
  void putUpTo(const std::vector<Mp3Frame>& frames, std::size_t end) {
    const std::string_view stream = current_.stream();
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
  std::size_t threads_;
  Lame current_;
  std::size_t piece_, overlap_;  ///< in samples of all channels
  std::string tagFrame_;
  std::uint64_t end_;
  std::vector<float> waiting_;
  bool isFirst_ = true;
  // Frames in the stream of the current encoder.
  std::size_t written_ = 0;
  std::size_t nextPieceAt_ = 0;
  LameTag tag_;
};

}  // namespace

std::unique_ptr<Writer> makeMp3Writer(const EncoderSettings& settings) { return std::make_unique<Mp3Writer>(settings); }

}  // namespace bandpress
