#include "io/codecs/opus_reading.h"

#include <opus_multistream.h>

#include <algorithm>
#include <array>

#include "bandpress/dsp/interleave.h"

#include <utility>
#include "core/speakers.h"

namespace bandpress {

namespace {

/// Opus counts all lengths at this rate.
constexpr int kOpusRate = 48000;
constexpr int kLongestPacket = 5760;

struct OpusHead {
  explicit OpusHead(std::string_view packet)
      : channels{field(packet, 9, 1)},
        preSkip{field(packet, 10, 2)},
        gain{static_cast<std::int16_t>(field(packet, 16, 2))},
        family{static_cast<OpusFamily>(field(packet, 18, 1))},
        streams{isPlain() ? 1 : field(packet, 19, 1)},
        coupled{isPlain() ? channels - 1 : field(packet, 20, 1)} {
    // The rate of the source is a hint, and may be missing.
    constexpr std::array kRates{8000, 12000, 16000, 24000, kOpusRate};
    const int hint = field(packet, 12, 4);
    if (hint >= kRates.front()) rate = *std::lower_bound(kRates.begin(), kRates.end() - 1, hint);
    for (std::size_t c = 0; c < mapping.size(); ++c)
      mapping[c] = static_cast<unsigned char>(isPlain() ? static_cast<int>(c) : field(packet, 21 + c, 1));
  }

  static int field(std::string_view packet, std::size_t at, std::size_t width) {
    return static_cast<int>(ByteOrder{}.read(packet, at, width));
  }
  [[nodiscard]] bool isPlain() const { return family == OpusFamily::Plain; }

  int channels, preSkip, gain;
  OpusFamily family;
  int streams, coupled;
  int rate = kOpusRate;
  std::array<unsigned char, 255> mapping{};
};

struct OpusPacket {
  ogg_packet coded{};
  int length = 0;
  int first = 0, end = 0;  ///< of what is neither the encoder's lead-in nor its padding
  bool opens = false;      ///< a stream
};

/// The audio packets of a file, through all chained streams that have the first one's channels.
class OpusPackets {
 public:
  explicit OpusPackets(const Bytes& file) : pages_{file} {}

  bool next(OpusPacket& packet) {
    while (true) {
      const int status = stream_ ? ogg_stream_packetout(&stream_->state, &packet.coded) : 0;
      if (status == 0 && !turnPage()) return false;
      if (status < 0) fault_ = kDamagedOgg;
      if (status <= 0) continue;
      if (++count_ == 1 && !open(textOf(packet.coded.packet, packet.coded.bytes))) return false;
      if (count_ <= 2) continue;
      packet.length =
          opus_packet_get_nb_samples(packet.coded.packet, static_cast<opus_int32>(packet.coded.bytes), kOpusRate);
      if (packet.length <= 0) continue;
      packet.opens = std::exchange(opens_, false);
      packet.first = std::min(toSkip_, packet.length);
      packet.end = static_cast<int>(std::clamp<ogg_int64_t>(toKeep_, packet.first, packet.length));
      toSkip_ -= packet.first;
      toKeep_ -= packet.length;
      return true;
    }
  }

  /// Of the stream that the last packet belongs to.
  [[nodiscard]] const OpusHead& head() const { return head_; }
  /// Why not all was read; null if it was.
  [[nodiscard]] const char* fault() const { return fault_; }

 private:
  bool turnPage() {
    for (ogg_page page{}; pages_.next(page);) {
      if (ogg_page_bos(&page) != 0 && (!stream_ || count_ > 1)) {
        stream_.emplace(ogg_page_serialno(&page));
        count_ = 0;
        position_ = 0;
      }
      if (!stream_ || ogg_stream_pagein(&stream_->state, &page) != 0) continue;
      // Only the last page's step in position counts, so errors in the others cost nothing.
      const ogg_int64_t position = ogg_page_granulepos(&page);
      hasEnded_ = ogg_page_eos(&page) != 0;
      toKeep_ = hasEnded_ && position >= position_ ? position - position_ : INT32_MAX;
      if (position >= 0) position_ = position;
      return true;
    }
    if (!hasEnded_) fault_ = kDamagedOgg;
    return false;
  }

  bool open(std::string_view packet) {
    const OpusHead next{packet};
    if (head_.channels > 0 &&
        (!packet.starts_with("OpusHead") || next.channels != head_.channels || next.family != head_.family)) {
      fault_ = "holds several Ogg streams; only those before the first with other channels or another codec are read";
      return false;
    }
    head_ = next;
    toSkip_ = head_.preSkip;
    opens_ = true;
    return true;
  }

  OggPages pages_;
  std::optional<OggStream> stream_;
  OpusHead head_{""};
  std::size_t count_ = 0;  ///< of the stream's packets
  bool opens_ = false;
  bool hasEnded_ = false;
  ogg_int64_t position_ = 0;
  ogg_int64_t toKeep_ = 0;
  int toSkip_ = 0;
  const char* fault_ = nullptr;
};

/// A place in a packet, in frames at the decoder's rate.
std::size_t framesAtRate(int frames, int rate) {
  const int factor = kOpusRate / rate;
  return static_cast<std::size_t>((frames + factor / 2) / factor);
}

using OpusStreams = std::unique_ptr<OpusMSDecoder, decltype(&opus_multistream_decoder_destroy)>;

OpusStreams decoderFor(const OpusHead& head, int rate, const std::string& name) {
  OpusStreams decoder{head.family == OpusFamily::Projected
                          ? nullptr
                          : opus_multistream_decoder_create(rate, head.channels, head.streams, head.coupled,
                                                            head.mapping.data(), nullptr),
                      opus_multistream_decoder_destroy};
  if (!decoder)
    throw UnknownCoding{name + ": this Opus of mapping family " + std::to_string(static_cast<int>(head.family)) +
                        " cannot be read"};
  opus_multistream_decoder_ctl(decoder.get(), OPUS_SET_GAIN_REQUEST, head.gain);
  return decoder;
}

class OpusSource final : public Source {
 public:
  OpusSource(std::shared_ptr<const Descriptor> file, const OpusHead& head, Warnings& warnings)
      : file_{std::move(file)},
        packets_{*file_},
        rate_{head.rate},
        channels_{static_cast<std::size_t>(head.channels)},
        warnings_{warnings},
        samples_(kLongestPacket * channels_) {}

  std::size_t read(Block block) override {
    expectRows(block, channels_);
    std::size_t done = 0;
    while (done < block.frames() && (first_ < end_ || decode())) {
      const std::size_t count = std::min(block.frames() - done, end_ - first_);
      deinterleave(samples_.data() + first_ * channels_, block.frames(done, count));
      first_ += count;
      done += count;
    }
    return done;
  }

 private:
  bool decode() {
    OpusPacket packet;
    hasEnded_ = hasEnded_ || !packets_.next(packet);
    if (hasEnded_) return false;
    if (static_cast<std::size_t>(packets_.head().channels) != channels_)
      throw Error{file_->name() + ": changed while it was read"};
    if (packet.opens) decoder_ = decoderFor(packets_.head(), rate_, file_->name());
    if (opus_multistream_decode_float(decoder_.get(), packet.coded.packet, static_cast<opus_int32>(packet.coded.bytes),
                                      samples_.data(), kLongestPacket, 0) < 0) {
      std::ranges::fill(samples_, 0.0F);
      warnings_.add(file_->name() + ": " + kDamagedOgg);
    }
    first_ = framesAtRate(packet.first, rate_);
    end_ = framesAtRate(packet.end, rate_);
    return true;
  }

  std::shared_ptr<const Descriptor> file_;
  OpusPackets packets_;
  int rate_;
  std::size_t channels_;
  Warnings& warnings_;
  OpusStreams decoder_{nullptr, opus_multistream_decoder_destroy};
  std::vector<float> samples_;
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  bool hasEnded_ = false;
};

}  // namespace

std::vector<float> decodeOpus(std::string_view header, std::span<const std::string_view> packets) {
  const OpusHead head{header};
  const OpusStreams decoder = decoderFor(head, head.rate, "Opus");
  std::vector<float> samples;
  std::vector<float> decoded(static_cast<std::size_t>(kLongestPacket) * static_cast<std::size_t>(head.channels));
  for (const std::string_view packet : packets) {
    const int frames =
        opus_multistream_decode_float(decoder.get(), reinterpret_cast<const unsigned char*>(packet.data()),
                                      static_cast<opus_int32>(packet.size()), decoded.data(), kLongestPacket, 0);
    if (frames < 0) throw Error{std::string{"Opus: cannot decode what was encoded: "} + opus_strerror(frames)};
    samples.insert(samples.end(), decoded.begin(), decoded.begin() + std::ptrdiff_t{frames} * head.channels);
  }
  return samples;
}

void prepareOpus(InputFile::Contents& contents, const OggHeaders& headers, Warnings& warnings) {
  const Descriptor& file = *contents.file;
  const OpusHead head{headers.packets.front()};
  std::ignore = decoderFor(head, head.rate, file.name());
  const auto channels = static_cast<std::size_t>(head.channels);
  FileInfo& info = contents.info;
  info = {{Hertz{static_cast<double>(head.rate)}, channels,
           head.family == OpusFamily::Surround ? vorbisLayout(channels)
                                               : ChannelLayout{.ambix = head.family == OpusFamily::Ambisonic}},
          0,
          "OGG",
          "Opus"};
  OpusPackets packets{file};
  for (OpusPacket packet; packets.next(packet);)
    info.frames += static_cast<FrameCount>(framesAtRate(packet.end, head.rate) - framesAtRate(packet.first, head.rate));
  if (packets.fault() != nullptr) warnings.add(file.name() + ": " + packets.fault());
  info.bitrate = headers.bitrate(file.size(), durationOf(info.frames, info.format.rate));
  contents.exactLength = true;
  contents.open = [source = contents.file, head, &warnings] {
    return std::make_unique<OpusSource>(source, head, warnings);
  };
}

}  // namespace bandpress
