#include <algorithm>
#include <cstring>

#include "bandpress/dsp/pcm.h"

#include "io/codecs/raw_source.h"
#include "io/codecs/writer.h"
#include "io/containers/contents.h"
#include "io/tags/wav_metadata.h"

namespace bandpress {

namespace {

constexpr std::size_t kDs64Bytes = 28;

/// Writes: RIFF header, room for ds64 if it may be needed, fmt, fact, metadata, data, more metadata.
class WavWriter final : public Writer {
 public:
  WavWriter(PendingFile& file, const Format& format, SampleCoding coding, const OutputOptions& options,
            Revision& revision)
      : file_{file.descriptor()}, isStream_{file.isStream()}, format_{format}, coding_{coding} {
    adopt(revision);
    const bool known = options.frames > 0 && (options.original == nullptr || options.original->contents().exactLength);
    const std::uint64_t expected = static_cast<std::uint64_t>(options.frames) * format.channels * coding.width;
    hasRoomForDs64_ = !known || expected + metadataBytes_ > kNoSize / 2;
    if (known) announced_ = expected;
    file_.append(opening(announced_));
    for (const WavPiece& piece : before_) carry(piece);
    dataHeaderAt_ = isStream_ ? 0 : file_.size();
    file_.append(dataHeader(announced_));
  }

  void write(ConstRow samples) override {
    if (coding_.width == sizeof(float) && !coding_.order.big) return put(samples.data(), samples.size_bytes());
    std::uint8_t* bytes = room(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const double wide = samples[i];
      if (coding_.width == sizeof wide) {
        std::memcpy(bytes + i * sizeof wide, &wide, sizeof wide);
      } else {
        std::memcpy(bytes + i * sizeof(float), &samples[i], sizeof(float));
      }
    }
    putConverted(samples.size());
  }

  void write(std::span<const std::int32_t> samples) override {
    std::uint8_t* bytes = room(samples.size());
    if (coding_.width == 1) {
      std::ranges::transform(samples, bytes, [](std::int32_t x) { return static_cast<std::uint8_t>((x >> 24) + 128); });
    } else {
      packPcm({samples.data(), roundUp(samples.size(), kVectorFrames)}, coding_.width, bytes);
    }
    putConverted(samples.size());
  }

  void finish() override {
    if (isStream_ && !announced_) return;  // a pad byte would be taken for audio
    if (isStream_ && announced_ != written_) throw Error{file_.name() + ": the length differs from that in the header"};
    file_.append(std::string(written_ % 2, '\0'));
    if (isStream_) return;
    for (const WavPiece& piece : after_) carry(piece);
    file_.writeAt(0, opening(written_));
    file_.writeAt(dataHeaderAt_, dataHeader(written_));
  }

 private:
  void adopt(Revision& revision) {
    const InputFile::Contents* original = revision.original();
    if (original == nullptr || !original->riff) return add({makeWavChunks(revision.translated(), revision)});
    original_ = original->file;
    bw64_ = original->riff->bw64;
    for (WavPiece& piece : carryWavChunks(*original_, *original->riff, revision)) add(std::move(piece));
    if (metadataBytes_ > 0)
      coding_.order = original->riff->order;  // the numbers inside unknown chunks cannot be swapped
  }

  void add(WavPiece piece) {
    metadataBytes_ += roundUp(piece.bytes.size() + piece.copied.size, 2);
    // The reader of a stream may take all that follows the data header for audio.
    (piece.followsAudio && !isStream_ ? after_ : before_).push_back(std::move(piece));
  }

  void carry(const WavPiece& piece) {
    file_.append(piece.bytes);
    if (piece.copied.size > 0) file_.append(*original_, piece.copied);
    file_.append(std::string((piece.bytes.size() + piece.copied.size) % 2, '\0'));
  }

  [[nodiscard]] std::uint64_t framesIn(std::uint64_t bytes) const { return bytes / (format_.channels * coding_.width); }

  [[nodiscard]] std::string formatChunks(std::uint64_t audioBytes) const {
    const ByteOrder order = coding_.order;
    const std::string fact = makeChunk("fact", order.write(std::min(framesIn(audioBytes), kNoSize), 4), order);
    return makeChunk("fmt ", describeWavFormat(format_, coding_), order) + (coding_.isFloat ? fact : "");
  }

  [[nodiscard]] std::uint64_t riffSize(std::uint64_t audioBytes) const {
    return 4 + (hasRoomForDs64_ ? 8 + kDs64Bytes : 0) + formatChunks(0).size() + metadataBytes_ + 8 +
           roundUp(audioBytes, 2);
  }

  [[nodiscard]] bool needsDs64(std::uint64_t audioBytes) const { return riffSize(audioBytes) >= kNoSize; }

  /// All that comes before the metadata.
  [[nodiscard]] std::string opening(std::optional<std::uint64_t> audioBytes) const {
    const ByteOrder order = coding_.order;
    const std::uint64_t bytes = audioBytes.value_or(0);
    if (!needsDs64(bytes)) {
      return (order.big ? "RIFX" : "RIFF") + order.write(audioBytes ? riffSize(bytes) : kNoSize, 4) + "WAVE" +
             (hasRoomForDs64_ ? makeChunk("JUNK", std::string(kDs64Bytes, '\0'), order) : "") + formatChunks(bytes);
    }
    if (order.big || !hasRoomForDs64_)
      throw Error{file_.name() + ": this WAV file cannot pass 4 GiB; write .w64 or .caf"};
    const std::string sizes =
        order.write(riffSize(bytes), 8) + order.write(bytes, 8) + order.write(framesIn(bytes), 8) + order.write(0, 4);
    return (bw64_ ? "BW64" : "RF64") + order.write(kNoSize, 4) + "WAVE" + makeChunk("ds64", sizes, order) +
           formatChunks(bytes);
  }

  [[nodiscard]] std::string dataHeader(std::optional<std::uint64_t> audioBytes) const {
    return "data" + coding_.order.write(audioBytes && !needsDs64(*audioBytes) ? *audioBytes : kNoSize, 4);
  }

  std::uint8_t* room(std::size_t samples) {
    bytes_.resize(std::max(bytes_.size(), roundUp(samples, kVectorFrames) * std::max<std::size_t>(coding_.width, 4)));
    return bytes_.data();
  }

  void putConverted(std::size_t samples) {
    if (coding_.order.big) swapBytes({bytes_.data(), samples * coding_.width}, coding_.width);
    put(bytes_.data(), samples * coding_.width);
  }

  void put(const void* bytes, std::size_t count) {
    file_.append({static_cast<const char*>(bytes), count});
    written_ += count;
  }

  const Descriptor& file_;
  bool isStream_;
  Format format_;
  SampleCoding coding_;
  std::shared_ptr<const Descriptor> original_;
  std::vector<WavPiece> before_;
  std::vector<WavPiece> after_;
  std::uint64_t metadataBytes_ = 0;
  bool bw64_ = false;
  bool hasRoomForDs64_ = false;
  std::optional<std::uint64_t> announced_;
  std::uint64_t dataHeaderAt_ = 0;
  std::uint64_t written_ = 0;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace

std::unique_ptr<Writer> makeWavWriter(PendingFile& file, const Format& format, SampleCoding coding,
                                      const OutputOptions& options, Revision& revision) {
  return std::make_unique<WavWriter>(file, format, coding, options, revision);
}

}  // namespace bandpress
