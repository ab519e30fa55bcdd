// Opus in Ogg; mono and stereo in pieces. A decoder carries energies and filters from packet to packet, so the stream
// changes over only where a trial shows that it follows the new encoder at once.
#include <algorithm>
#include <numeric>

#include "io/codecs/opus_encoder.h"
#include "io/codecs/opus_reading.h"
#include "io/codecs/piece_writer.h"
#include "io/envelopes/envelope.h"

namespace bandpress {

namespace {

constexpr std::size_t kPacketsInSecond = 50;
constexpr std::int64_t kPacketTicks = 960;
constexpr std::size_t kPieceSeconds = 20;
constexpr std::size_t kSharedSeconds = 2;
/// By then an encoder has told speech from music, and found its bitrate.
constexpr std::size_t kSettlingPackets = 60;
// A trial of a joint decodes so many packets before it, and judges so many from it on.
constexpr std::size_t kLeadingPackets = 10;
constexpr std::size_t kJudgedPackets = 3;

double squaredDistance(std::span<const float> a, std::span<const float> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0, std::plus{},
                               [](double x, double y) { return (x - y) * (x - y); });
}

/// Both hold the packets of one trial. The joined stream must be nearer to the new one than the old one is: then the
/// joint adds less than either encoder's own noise.
bool joinsCleanly(std::string_view head, std::vector<std::string_view> ours, std::span<const std::string_view> theirs) {
  constexpr double kMostShare = 0.5;
  // The first byte tells the mode, the bandwidth and the channels.
  if (ours[kLeadingPackets - 1].substr(0, 1) != theirs[kLeadingPackets - 1].substr(0, 1)) return false;
  const auto judged = [&](std::span<const std::string_view> packets) {
    std::vector<float> samples = decodeOpus(head, packets);
    samples.erase(samples.begin(), samples.begin() + std::ssize(samples) / std::ssize(packets) * long{kLeadingPackets});
    return samples;
  };
  const std::vector<float> wanted = judged(theirs);
  const double between = squaredDistance(judged(ours), wanted);
  std::ranges::copy(theirs.last(kJudgedPackets), ours.begin() + kLeadingPackets);
  return squaredDistance(judged(ours), wanted) <= kMostShare * between;
}

class OpusWriter final : public PieceWriter<OpusCoder> {
 public:
  explicit OpusWriter(const EncoderSettings& settings)
      : PieceWriter{OpusCoder{{settings.file.name(), settings.format, settings.bitrate, oggComments(settings.revision)},
                              [&](const std::string& why) { settings.refuse(why); }},
                    settings.threads},
        file_{settings.file},
        wishes_{file_.name(), settings.format, settings.bitrate} {
    const std::size_t second = framesIn(Seconds{1.0}, settings.format.rate) * settings.format.channels;
    cutInto(kPieceSeconds * second, (kSharedSeconds + OpusCoder::kWaitingSeconds) * second);
  }

  using Writer::write;
  void write(ConstRow samples) override {
    if (wishes_.format.channels <= 2) return PieceWriter::write(samples);
    // A piece of many channels would take too much memory.
    current().encode(samples);
    if (current().packets().size() > 1) put(current().packets().size() - 1);
  }

  void finish() override {
    encodeRest();
    const std::int64_t end = kPacketTicks * static_cast<std::int64_t>(written_ - taken_) + current().flush();
    put(current().packets().size() - 1);
    putPacket(current().packets().front(), end, true);
    stream_.appendPages(file_, true);
    numberOgg(file_);
  }

 private:
  [[nodiscard]] OpusCoder start() const override { return OpusCoder{wishes_}; }

  bool handOver(OpusCoder& next, std::size_t pieces) override {
    put(pieces * kPieceSeconds * kPacketsInSecond - taken_);
    const std::deque<std::string>& ours = current().packets();
    std::deque<std::string>& theirs = next.packets();
    const auto trial = [](const std::deque<std::string>& packets, std::size_t joint) {
      const auto at = packets.begin() + static_cast<std::ptrdiff_t>(joint);
      return std::vector<std::string_view>(at - kLeadingPackets, at + kJudgedPackets);
    };
    for (std::size_t end = std::min(ours.size(), theirs.size()); end >= kSettlingPackets + kJudgedPackets; --end) {
      const std::size_t joint = end - kJudgedPackets;
      if (!joinsCleanly(next.headers().front(), trial(ours, joint), trial(theirs, joint))) continue;
      put(joint);
      theirs.erase(theirs.begin(), theirs.begin() + static_cast<std::ptrdiff_t>(joint));
      taken_ = joint;
      return true;
    }
    return false;
  }

  /// Writes so many of the current encoder's packets.
  void put(std::size_t count) {
    if (!std::exchange(hasHeaders_, true)) {
      for (const std::string& header : current().headers()) {
        putPacket(header, 0, false);
        stream_.appendPages(file_, true);
      }
    }
    for (std::deque<std::string>& packets = current().packets(); count > 0; --count, ++taken_, packets.pop_front()) {
      putPacket(packets.front(), kPacketTicks * static_cast<std::int64_t>(++written_), false);
      if (written_ % kPacketsInSecond == 0) stream_.appendPages(file_, true);
    }
  }

  void putPacket(std::string bytes, std::int64_t position, bool isLast) {
    ogg_packet packet{
        reinterpret_cast<unsigned char*>(bytes.data()), std::ssize(bytes), 0, isLast ? 1 : 0, position, 0};
    ogg_stream_packetin(&stream_.state, &packet);
  }

  const Descriptor& file_;
  OpusCoder::Wishes wishes_;
  OggStream stream_{0};
  bool hasHeaders_ = false;
  std::size_t written_ = 0;  ///< packets of audio
  std::size_t taken_ = 0;    ///< packets that are gone from the current encoder
};

}  // namespace

std::unique_ptr<Writer> makeOpusWriter(const EncoderSettings& settings) {
  return std::make_unique<OpusWriter>(settings);
}

}  // namespace bandpress
