#include "io/codecs/aac_pieces.h"

#include <fmt/format.h>
#include <algorithm>
#include <mutex>

#include "bandpress/dsp/rows.h"

#include "core/side_by_side.h"
#include "io/containers/adts_frames.h"
#include "io/system/ffmpeg_call.h"

namespace bandpress {

namespace {

// Places and lengths count frames of AAC. The first is the encoder's lead-in, so frame n ends with block n - 1 of the
// audio.
constexpr std::size_t kAacBlock = 1024;
constexpr std::size_t kAacPiece = 4096;  ///< about
constexpr std::size_t kShortestAacPiece = 1024;
/// A new encoder spends its bits badly: its error is about 5 dB higher at first, and less than 1 dB after so many.
constexpr std::size_t kAacSettling = 192;
/// Among so many frames a joint is sought.
constexpr std::size_t kAacChoice = 12;
/// An encoder's last frames are shaped by the end of its audio.
constexpr std::size_t kAacEnding = 4;
constexpr std::size_t kMostRunsAtOnce = 16;

// FFmpeg's encoder now and then adds a lone peak of a decibel or more. A few frames with more bits take its place.
constexpr std::size_t kFramesForEachPatch = 1000;
constexpr std::size_t kLeastPatches = 2;
/// By so much a peak may read too low here.
constexpr Decibels kPeakDoubt{0.1};
constexpr double kPatchBitrate = 1.5;
/// Such a peak is mostly treble, and may lie 2 dB above the samples.
constexpr std::size_t kPeakOversampling = 3;

struct AacFrame : AdtsFrame {
  float peak = 0.0F;  ///< of the block that it completes, when decoded
};

/// What one encoder made.
struct AacRun {
  std::size_t first = 0;
  std::vector<AacFrame> frames{};

  [[nodiscard]] std::size_t end() const { return first + frames.size(); }
  [[nodiscard]] const AacFrame& at(std::size_t place) const { return frames.at(place - first); }
};

class AacPieces {
 public:
  explicit AacPieces(const AacOrder& order)
      : order_{order},
        blockBytes_{kAacBlock * order.format.channels * sizeof(float)},
        blocks_{roundUp(order.samples.size(), blockBytes_) / blockBytes_} {}

  /// They are equally long, and come in pairs, so that two threads finish together.
  [[nodiscard]] std::size_t count() const {
    return blocks_ < 2 * kShortestAacPiece ? 0 : 2 * std::max<std::size_t>((blocks_ + kAacPiece) / (2 * kAacPiece), 1);
  }

  bool encode() {
    store_ = namelessFile(order_.samples.name());
    bool isJoined = true;
    const auto work = [&](std::size_t piece) {
      const std::size_t end = piece + 1 == count() ? blocks_ : startOf(piece + 1) + kAacChoice + kAacEnding;
      return run(piece == 0 ? 0 : startOf(piece) - kAacSettling, end, order_.kbps);
    };
    sideBySide(count(), threads(), work, [&](std::size_t piece, const AacRun& next) {
      const std::optional<std::size_t> joint = piece == 0 ? 0 : jointFrom(next, startOf(piece), 1);
      isJoined = isJoined && joint;
      if (isJoined) {
        frames_.resize(next.end());
        adopt(next, joint.value_or(0), next.end());
      }
      if (order_.progress) order_.progress(static_cast<FrameCount>((next.end() - 2) * kAacBlock));
    });
    return isJoined && frames_.size() == blocks_ + 1;
  }

  void patchLonePeaks(Decibels ceiling) {
    const std::vector<std::size_t> places = lonePeaks(ceiling);
    const auto work = [&](std::size_t index) {
      const std::size_t place = places[index];
      return run(place - std::min(place, kAacSettling), std::min(blocks_, place + 1 + kAacChoice + kAacEnding),
                 order_.kbps * kPatchBitrate);
    };
    sideBySide(places.size(), threads(), work, [&](std::size_t index, const AacRun& patch) {
      const std::size_t place = places[index];
      // A block comes of two frames.
      const std::optional<std::size_t> from = patch.first == 0 ? 0 : jointFrom(patch, place - 1, -1);
      const std::optional<std::size_t> to =
          patch.end() == frames_.size() ? patch.end() : jointFrom(patch, place + 1, 1);
      if (from && to && patch.at(place).peak < frames_[place].peak) adopt(patch, *from, *to);
    });
  }

  [[nodiscard]] std::unique_ptr<Descriptor> joined() const {
    auto stream = namelessFile(order_.samples.name());
    for (std::size_t place = 0; place < frames_.size();) {
      const std::uint64_t offset = frames_[place].offset;
      std::uint64_t end = offset;
      while (place < frames_.size() && frames_[place].offset == end) end += frames_[place++].bytes;
      stream->append(*store_, {offset, end - offset});
    }
    return stream;
  }

 private:
  [[nodiscard]] std::size_t threads() const { return std::min(order_.threads, kMostRunsAtOnce); }
  [[nodiscard]] std::size_t startOf(std::size_t piece) const { return blocks_ * piece / count(); }

  void finish(FfmpegCall& call, const Descriptor& file, std::string_view format) const {
    const FfmpegCall::Ending ending = call.write(file, format).run();
    if (!ending.succeeded) ending.refuseWriting(order_.name);
  }

  [[nodiscard]] std::vector<float> peaksOf(const Descriptor& samples) const {
    const std::size_t step = blockBytes_ * kPeakOversampling;
    std::vector<float> peaks;
    std::vector<float> block(step / sizeof(float));
    while (const std::size_t bytes = samples.readAt(peaks.size() * step, block.data(), step))
      peaks.push_back(peakOf(ConstRow{block}.first(bytes / sizeof(float))));
    return peaks;
  }

  /// Encodes these blocks of the audio.
  AacRun run(std::size_t first, std::size_t end, double kbps) {
    const auto audio = namelessFile(order_.samples.name());
    const std::uint64_t offset = first * blockBytes_;
    audio->append(order_.samples, {offset, std::min(end * blockBytes_, order_.samples.size()) - offset});
    const auto coded = namelessFile(order_.samples.name());
    FfmpegCall encoder{"ffmpeg", order_.name};
    encoder.add(fmt::format("-ar {:.0f} -ac {}", order_.format.rate.value, order_.format.channels))
        .read(*audio, "f32le");
    finish(encoder.add(fmt::format("-c aac -b:a {:.0f} -flags:a +bitexact", 1000.0 * kbps)).add(order_.options), *coded,
           "adts");
    const std::string stream = coded->slice(0, coded->size());
    std::vector<float> peaks;
    if (order_.ceiling) {
      const auto decoded = namelessFile(order_.samples.name());
      FfmpegCall decoder{"ffmpeg", order_.name};
      const double rate = order_.format.rate.value * kPeakOversampling;
      finish(decoder.read(*coded, "aac").add(fmt::format("-ar {:.0f}", rate)), *decoded, "f32le");
      peaks = peaksOf(*decoded);
    }
    const std::scoped_lock lock{storing_};
    const std::uint64_t stored = store_->size();
    AacRun made{first};
    for (AdtsFrame frame : listAdtsFrames(stream)) {
      frame.offset += stored;
      made.frames.push_back({frame, made.frames.size() < peaks.size() ? peaks[made.frames.size()] : 0.0F});
    }
    store_->append(stream);
    return made;
  }

  /// The nearest place, from this one on in a direction, before which the stream has the windows of the run.
  [[nodiscard]] std::optional<std::size_t> jointFrom(const AacRun& other, std::size_t place, int direction) const {
    for (std::size_t tried = 0; tried < kAacChoice; ++tried, place += static_cast<std::size_t>(direction)) {
      if (place <= other.first || place > std::min(other.end(), frames_.size())) break;
      if (frames_[place - 1].windows && frames_[place - 1].windows == other.at(place - 1).windows) return place;
    }
    return {};
  }

  void adopt(const AacRun& other, std::size_t from, std::size_t to) {
    for (std::size_t place = from; place < to; ++place) frames_[place] = other.at(place);
  }

  /// Of the few highest, those that pass the ceiling.
  [[nodiscard]] std::vector<std::size_t> lonePeaks(Decibels ceiling) const {
    std::vector<float> peaks(frames_.size());
    std::ranges::transform(frames_, peaks.begin(), &AacFrame::peak);
    std::ranges::sort(peaks, std::greater{});
    const double bar =
        std::max<double>(toLinear(ceiling - kPeakDoubt), peaks[kLeastPatches + peaks.size() / kFramesForEachPatch]);
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < frames_.size(); ++place)
      if (frames_[place].peak > bar) places.push_back(place);
    return places;
  }

  const AacOrder& order_;
  std::size_t blockBytes_;
  std::size_t blocks_;
  std::vector<AacFrame> frames_;  ///< of the stream, with their offsets in the store
  std::mutex storing_;
  std::unique_ptr<Descriptor> store_;  ///< all that was encoded
};

}  // namespace

std::unique_ptr<Descriptor> encodeAacInPieces(const AacOrder& order) {
  AacPieces pieces{order};
  if (order.format.channels > 2 || pieces.count() == 0 || !pieces.encode()) return nullptr;
  if (order.ceiling) pieces.patchLonePeaks(*order.ceiling);
  return pieces.joined();
}

std::string optionsToCopyAac(std::size_t place, FrameCount frames, Hertz rate, Seconds start) {
  return fmt::format(
      "-c:{0} copy -time_base:{0} 1/{1:.0f} -bsf:{0} "
      R"(setts=ts=round(((N-1)*{2}+({3}))/SR/TB):duration=round(min({2}\,{4}-(N-1)*{2})/SR/TB))",
      place, rate.value, kAacBlock, std::llround(start.value * rate.value), frames);
}

}  // namespace bandpress
