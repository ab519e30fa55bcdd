#include "io/codecs/decoder.h"

#include <algorithm>
#include <array>

#include "bandpress/core/text.h"
#include "bandpress/dsp/interleave.h"

#include "io/codecs/layouts.h"
#include "io/codecs/mending.h"
#include "io/codecs/raw_source.h"
#include "io/codecs/sound_file.h"
#include "io/containers/chunked.h"
#include "io/containers/ogg_pages.h"

namespace bandpress {

namespace {

class Decoder final : public Source {
 public:
  Decoder(const Coded& coded, Warnings& warnings)
      : coded_{coded}, sound_{*coded.file, coded.header, coded.part}, warnings_{warnings} {
    if (sound_.handle() == nullptr) throw Error{coded.file->name() + ": changed while it was read"};
    const auto channels = static_cast<std::size_t>(sound_.info().channels);
    samples_.resize(tileFrames(channels) * channels);
  }

  std::size_t read(Block block) override {
    expectRows(block, static_cast<std::size_t>(sound_.info().channels));
    std::size_t done = 0;
    while (done < block.frames() && position_ < coded_.mostFrames) {
      const auto wanted =
          std::min<FrameCount>(coded_.mostFrames - position_,
                               static_cast<FrameCount>(std::min(block.frames() - done, tileFrames(block.rows()))));
      const std::size_t count = fetch(wanted, block.rows());
      sound_.check();
      damaged_ = damaged_ || sf_error(sound_.handle()) != SF_ERR_NO_ERROR;
      deinterleave(samples_.data(), block.frames(done, count));
      done += count;
      position_ += static_cast<FrameCount>(count);
      if (count == 0) coded_.mostFrames = position_;
    }
    if (position_ == coded_.mostFrames && (damaged_ || position_ < coded_.promisedFrames))
      warnings_.add(coded_.file->name() + ": " + describeShortfall(position_, coded_.promisedFrames));
    return done;
  }

 private:
  std::size_t fetch(FrameCount frames, std::size_t channels) {
    if (!coded_.actual) return static_cast<std::size_t>(sf_readf_float(sound_.handle(), samples_.data(), frames));
    integers_.resize(samples_.size());
    const auto count = static_cast<std::size_t>(sf_readf_int(sound_.handle(), integers_.data(), frames));
    for (std::size_t i = 0; i < count * channels; ++i) samples_[i] = static_cast<float>(integers_[i]) * 0x1p-31F;
    return count;
  }

  Coded coded_;
  SoundFile sound_;
  Warnings& warnings_;
  std::vector<float> samples_;
  std::vector<int> integers_;
  FrameCount position_ = 0;
  bool damaged_ = false;
};

/// libsndfile's name for a container or codec, less any remark in brackets.
std::string nameOfFormat(int format) {
  SF_FORMAT_INFO about{format, nullptr, nullptr};
  if (sf_command(nullptr, SFC_GET_FORMAT_INFO, &about, sizeof about) != 0) return "unknown";
  const std::string name = about.name;
  return name.substr(0, name.find(" ("));
}

struct Subtype {
  int code;
  Encoding lossless;
  bool plain = false;
};

Subtype subtypeOf(const SF_INFO& info) {
  using enum Encoding;
  constexpr std::array<Subtype, 16> kSubtypes{{{SF_FORMAT_PCM_S8, Pcm8, true},
                                               {SF_FORMAT_PCM_U8, Pcm8, true},
                                               {SF_FORMAT_PCM_16, Pcm16, true},
                                               {SF_FORMAT_PCM_24, Pcm24, true},
                                               {SF_FORMAT_PCM_32, Pcm32, true},
                                               {SF_FORMAT_FLOAT, Float32, true},
                                               {SF_FORMAT_DOUBLE, Float64, true},
                                               {SF_FORMAT_ULAW, Pcm16},
                                               {SF_FORMAT_ALAW, Pcm16},
                                               {SF_FORMAT_IMA_ADPCM, Pcm16},
                                               {SF_FORMAT_MS_ADPCM, Pcm16},
                                               {SF_FORMAT_GSM610, Pcm16},
                                               {SF_FORMAT_ALAC_16, Pcm16},
                                               {SF_FORMAT_ALAC_20, Pcm24},
                                               {SF_FORMAT_ALAC_24, Pcm24},
                                               {SF_FORMAT_ALAC_32, Pcm32}}};
  const int code = info.format & SF_FORMAT_SUBMASK;
  const auto known = std::ranges::find(kSubtypes, code, &Subtype::code);
  return known == kSubtypes.end() ? Subtype{code, Float32} : *known;
}

/// Only its log tells that libsndfile has corrected the size of the audio in an AIFF, AU or similar file.
bool hasWrongSize(const SoundFile& sound, bool mayBeZero) {
  std::string log(4096, '\0');
  sf_command(sound.handle(), SFC_GET_LOG_INFO, log.data(), static_cast<int>(log.size()));
  return std::ranges::any_of(split(lowerCase(log), '\n'), [&](const std::string& line) {
    const std::string_view text = trimmed(line);
    if (mayBeZero && text.find(": 0 (") != std::string_view::npos) return false;
    return (text.starts_with("ssnd") || text.starts_with("data") || text.starts_with("riff")) &&
           text.find("(should be") != std::string_view::npos;
  });
}

/// The length in the fact chunk counts if it ends within the last block.
FrameCount lengthWithoutPadding(const Bytes& file, const Riff& riff, const WavFormat& wav, std::uint64_t decoded) {
  const std::uint64_t blocks = (riff.audio.size + wav.blockBytes - 1) / wav.blockBytes;
  const std::uint64_t padded = std::min(decoded, blocks * wav.blockFrames);
  const Chunk* fact = riff.find("fact");
  const std::uint64_t stated = fact == nullptr ? 0 : riff.order.read(file.slice(fact->body.offset, 4), 0, 4);
  return static_cast<FrameCount>(stated > 0 && stated <= padded && padded - stated <= wav.blockFrames ? stated
                                                                                                      : padded);
}

void decodeWith(InputFile::Contents& contents, const Coded& coded, Warnings& warnings) {
  contents.open = [coded, &warnings] { return std::make_unique<Decoder>(coded, warnings); };
}

}  // namespace

std::string describeShortfall(FrameCount decoded, FrameCount promised) {
  const std::string of = promised > 0 ? " of " + std::to_string(promised) : "";
  return "is damaged or cut off: " + std::to_string(decoded) + of + " frames could be decoded";
}

void prepareCompressedWav(InputFile::Contents& contents, const Riff& riff, const WavFormat& wav, Warnings& warnings) {
  // libsndfile gets a plain header, so that every repair of our parser holds for compressed audio too.
  const std::string format = makeChunk("fmt ", wav.body, riff.order);
  const auto size = [&](std::uint64_t bytes) { return riff.order.write(std::min(bytes, kNoSize), 4); };
  const std::string header = (riff.order.big ? "RIFX" : "RIFF") + size(12 + format.size() + riff.audio.size) + "WAVE" +
                             format + "data" + size(riff.audio.size);
  Coded coded{contents.file, header, riff.audio};
  const SoundFile sound{*coded.file, header, riff.audio};
  if (sound.handle() == nullptr || riff.audio.size > kNoSize)
    throw UnknownCoding{coded.file->name() + ": this " + wav.codec + " audio in WAV cannot be read"};
  contents.info.codec = wav.codec;
  contents.info.frames = static_cast<FrameCount>(sound.info().frames);
  contents.lossless = subtypeOf(sound.info()).lossless;
  if (wav.blockFrames > 0 && wav.blockBytes > 0) {
    coded.mostFrames = lengthWithoutPadding(*coded.file, riff, wav, static_cast<std::uint64_t>(sound.info().frames));
    contents.info.frames = coded.mostFrames;
  }
  decodeWith(contents, coded, warnings);
}

void prepareOtherType(InputFile::Contents& contents, Warnings& warnings) {
  const Descriptor& file = *contents.file;
  const std::string& name = file.name();
  Coded coded = mendedForDecoder(contents.file);
  const SoundFile sound{file, coded.header, coded.part};
  if (sound.handle() == nullptr)
    throw UnknownCoding{name + ": is not audio that can be read (" + sound.refusal() + ")"};
  const SF_INFO& info = sound.info();
  const int type = info.format & SF_FORMAT_TYPEMASK;
  Subtype subtype = subtypeOf(info);
  subtype.lossless = coded.actual.value_or(subtype.lossless);
  const auto channels = static_cast<std::size_t>(info.channels);
  const std::optional<ChannelLayout> layout = readLayout(file, channels);
  if (!layout) warnings.add(name + ": states a channel layout that is not known; its channels are read without labels");
  contents.info = {{Hertz{static_cast<double>(info.samplerate)}, channels, layout.value_or(ChannelLayout{})},
                   info.frames == SF_COUNT_MAX ? 0 : static_cast<FrameCount>(info.frames),
                   nameOfFormat(type),
                   subtype.plain ? nameOf(subtype.lossless) : nameOfFormat(subtype.code)};
  contents.lossless = subtype.lossless;
  coded.promisedFrames = contents.info.frames;
  if (type == SF_FORMAT_OGG) {
    contents.info.bitrate =
        readOggHeaders(file).bitrate(file.size(), durationOf(contents.info.frames, contents.info.format.rate));
    if (const auto unread = describeUnreadOgg(file)) warnings.add(name + ": " + *unread);
  }
  const std::optional<CafRepair> repair = repairCaf(file);
  if (repair ? !(repair->streamed && contents.piped) : hasWrongSize(sound, contents.piped))
    warnings.add(name + ": is cut off or unfinished; the audio is read to the file's end");
  decodeWith(contents, coded, warnings);
}

}  // namespace bandpress
