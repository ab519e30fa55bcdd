#include "io/containers/wav_format.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

constexpr std::uint64_t kPcmTag = 1;
constexpr std::uint64_t kFloatTag = 3;
constexpr std::uint64_t kExtensibleTag = 0xFFFE;

// The last eight bytes of the sub-format's GUID.
constexpr std::string_view kPlainGuid{"\x80\x00\x00\xAA\x00\x38\x9B\x71", 8};
constexpr std::string_view kBFormatGuid{"\x86\x44\xC8\xC1\xCA\x00\x00\x00", 8};

struct Codec {
  std::uint64_t tag;
  std::string_view name;
  bool padsBlocks = false;
};

constexpr std::array<Codec, 15> kCodecs{{{0x02, "MS ADPCM", true},
                                         {0x06, "A-law"},
                                         {0x07, "u-law"},
                                         {0x10, "OKI ADPCM"},
                                         {0x11, "IMA ADPCM", true},
                                         {0x31, "GSM 6.10", true},
                                         {0x38, "NMS ADPCM"},
                                         {0x40, "G.721 ADPCM"},
                                         {0x50, "MP2"},
                                         {0x55, "MP3"},
                                         {0xFF, "AAC"},
                                         {0x161, "WMA"},
                                         {0x28F, "G.722"},
                                         {0x2000, "AC-3"},
                                         {0x2001, "DTS"}}};

void nameCodec(WavFormat& wav, std::uint64_t tag, ByteOrder order) {
  const auto codec = std::ranges::find(kCodecs, tag, &Codec::tag);
  if (codec == kCodecs.end()) {
    std::array<char, 16> digits{};
    wav.codec = "format 0x" + std::string{digits.data(), std::to_chars(digits.begin(), digits.end(), tag, 16).ptr};
    return;
  }
  wav.codec = codec->name;
  if (codec->padsBlocks) wav.blockFrames = order.read(wav.body, 18, 2);
}

/// Which three of each sample's four bytes could hold 24 bits of audio.
struct Alignment {
  bool high = true;
  bool low = true;
};

Alignment inspectAlignment(const Bytes& file, const Riff& riff) {
  constexpr std::uint64_t kStep = 1U << 16U;
  Alignment could;
  for (std::uint64_t done = 0; done < riff.audio.size && could.low; done += kStep) {
    const std::string bytes = file.slice(riff.audio.offset + done, std::min(kStep, riff.audio.size - done));
    for (std::size_t i = 0; i + 4 <= bytes.size(); i += 4) {
      const std::uint64_t word = riff.order.read(bytes, i, 4);
      could.high = could.high && (word & 0xFFU) == 0;
      could.low = could.low && (word >> 24U == 0 || word >> 23U == 0x1FF);
    }
  }
  return could;
}

/// The standard puts 24 bits high in four bytes, and declares 32. ALSA puts them low, and declares 24.
bool isLowAligned(const Bytes& file, Riff& riff, bool declaredAs32) {
  const Alignment could = inspectAlignment(file, riff);
  if (declaredAs32 && (could.high || !could.low)) return false;
  if (!could.high && !could.low)
    throw Error{"declares 24-bit samples in 4 bytes, but holds something else; export it again as PCM or float"};
  riff.damage.push_back(std::string{"has 24-bit samples in 4 bytes; judging by the audio, they are in the "} +
                        (could.low ? "low" : "high") + " three");
  return could.low;
}

SampleCoding parseCoding(const Bytes& file, Riff& riff, const WavFormat& wav, bool isFloat) {
  const auto field = [&](std::size_t offset, std::size_t width) { return riff.order.read(wav.body, offset, width); };
  const std::size_t bits = field(14, 2);
  const std::size_t channels = wav.format.channels;
  SampleCoding coding{(bits + 7) / 8, isFloat, riff.order};
  if (isFloat ? bits != 32 && bits != 64 : bits == 0 || bits > 64)
    throw Error{std::to_string(bits) + (isFloat ? "-bit float" : "-bit PCM") + " WAV cannot be read"};
  const std::size_t frameBytes = coding.width * channels;
  if (coding.width == 3 && wav.blockBytes == 4 * channels) {
    coding.width = 4;
    coding.lowAligned = isLowAligned(file, riff, false);
  } else if (wav.blockBytes != frameBytes) {
    const std::string conflict = "its block size of " + std::to_string(wav.blockBytes) + " bytes does not suit " +
                                 std::to_string(channels) + " x " + std::to_string(bits) + " bits";
    if (wav.blockBytes > frameBytes && field(8, 4) != field(4, 4) * frameBytes) throw Error{conflict};
    riff.damage.push_back(conflict + ", and is ignored");
  } else if (!isFloat && bits == 32 && field(0, 2) == kExtensibleTag && field(18, 2) == 24) {
    coding.lowAligned = isLowAligned(file, riff, true);
  }
  return coding;
}

}  // namespace

WavFormat parseWavFormat(const Bytes& file, Riff& riff) {
  const Chunk* chunk = riff.find("fmt ");
  if (chunk == nullptr || chunk->body.size < 16) throw Error{"the WAV file is damaged: it has no whole fmt chunk"};
  WavFormat wav;
  wav.body = file.slice(chunk->body.offset, std::min<std::uint64_t>(chunk->body.size, 1024));
  const auto field = [&](std::size_t offset, std::size_t width) { return riff.order.read(wav.body, offset, width); };
  wav.format = {Hertz{static_cast<double>(field(4, 4))}, field(2, 2)};
  wav.blockBytes = field(12, 2);
  if (wav.format.channels == 0) throw Error{"the WAV file is damaged: it declares no channels"};
  std::uint64_t tag = field(0, 2);
  if (tag == kExtensibleTag) {
    if (wav.body.size() < 40) throw Error{"the WAV file is damaged: its extensible fmt chunk is too short"};
    const std::string guid = wav.body.substr(32, 8);
    if (guid != kPlainGuid && guid != kBFormatGuid) throw Error{"WAV with an unknown sub-format cannot be read"};
    wav.format.layout = {static_cast<std::uint32_t>(field(20, 4)), guid == kBFormatGuid};
    tag = field(24, 4);
    if (tag > 0xFFFF) tag = field(24, 2);  // SoX swaps only two bytes of the GUID in RIFX
  }
  if (tag == kPcmTag || tag == kFloatTag) {
    wav.coding = parseCoding(file, riff, wav, tag == kFloatTag);
  } else {
    nameCodec(wav, tag, riff.order);
  }
  return wav;
}

std::string describeWavFormat(const Format& format, SampleCoding coding) {
  const ByteOrder order = coding.order;
  const ChannelLayout& layout = format.layout;
  const bool extensible = format.channels > 2 || layout.mask != 0 || layout.bFormat;
  const std::uint64_t tag = coding.isFloat ? kFloatTag : kPcmTag;
  const auto rate = static_cast<std::uint64_t>(std::llround(format.rate.value));
  const std::size_t frameBytes = format.channels * coding.width;
  const std::string common = order.write(extensible ? kExtensibleTag : tag, 2) + order.write(format.channels, 2) +
                             order.write(rate, 4) + order.write(std::min(rate * frameBytes, kNoSize), 4) +
                             order.write(frameBytes, 2) + order.write(8 * coding.width, 2);
  if (!extensible) return common + std::string(coding.isFloat ? 2 : 0, '\0');
  const std::string guid = layout.bFormat ? order.write(0x0721, 2) + order.write(0x11D3, 2) + std::string{kBFormatGuid}
                                          : order.write(0, 2) + order.write(0x10, 2) + std::string{kPlainGuid};
  return common + order.write(22, 2) + order.write(8 * coding.width, 2) + order.write(layout.mask, 4) +
         order.write(tag, 4) + guid;
}

}  // namespace bandpress
