#include "io/codecs/raw_source.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "bandpress/core/error.h"
#include "bandpress/dsp/interleave.h"
#include "bandpress/dsp/pcm.h"

namespace bandpress {

namespace {

static_assert(std::endian::native == std::endian::little);

template <class Number>
Number load(const std::uint8_t* bytes) {
  Number number{};
  std::memcpy(&number, bytes, sizeof number);
  return number;
}

/// Little-endian samples of any coding but float32.
void decode(const std::uint8_t* bytes, SampleCoding coding, Row out) {
  const auto each = [&](auto sample) {
    for (std::size_t i = 0; i < out.size(); ++i) out[i] = static_cast<float>(sample(bytes + i * coding.width));
  };
  if (coding.isFloat) {
    each([](const std::uint8_t* at) { return load<double>(at); });
  } else if (coding.width == 1) {
    each([](const std::uint8_t* at) { return (*at - 128) * 0x1p-7; });
  } else if (coding.lowAligned) {
    each([](const std::uint8_t* at) { return static_cast<std::int32_t>(load<std::uint32_t>(at) << 8U) * 0x1p-31; });
  } else if (coding.width > 4) {
    each([&](const std::uint8_t* at) {
      return static_cast<double>(static_cast<std::int64_t>(load<std::uint64_t>(at) << (64 - 8 * coding.width))) *
             0x1p-63;
    });
  } else {
    unpackPcm(bytes, coding.width, {out.data(), roundUp(out.size(), kVectorFrames)});
  }
}

class RawSource final : public Source {
 public:
  RawSource(std::shared_ptr<const Descriptor> file, ByteRange audio, std::size_t channels, SampleCoding coding)
      : file_{std::move(file)},
        offset_{audio.offset},
        framesLeft_{audio.size / (channels * coding.width)},
        channels_{channels},
        coding_{coding},
        tileFrames_{tileFrames(channels)},
        samples_{1, tileFrames_ * channels},
        bytes_(isFloat32() ? 0 : tileFrames_ * channels * sizeof(double)) {}

  std::size_t read(Block block) override {
    expectRows(block, channels_);
    const std::size_t frames = std::min<std::uint64_t>(block.frames(), framesLeft_);
    for (std::size_t done = 0; done < frames; done += tileFrames_) {
      const Block tile = block.frames(done, std::min(tileFrames_, frames - done));
      fetch(samples_[0].first(tile.frames() * tile.rows()));
      deinterleave(samples_[0].data(), tile);
    }
    framesLeft_ -= frames;
    return frames;
  }

 private:
  [[nodiscard]] bool isFloat32() const { return coding_.isFloat && coding_.width == sizeof(float); }

  void fetch(Row samples) {
    const std::span bytes{isFloat32() ? reinterpret_cast<std::uint8_t*>(samples.data()) : bytes_.data(),
                          samples.size() * coding_.width};
    if (file_->readAt(offset_, bytes.data(), bytes.size()) < bytes.size())
      throw Error{file_->name() + ": became shorter while it was read"};
    offset_ += bytes.size();
    if (coding_.order.big) swapBytes(bytes, coding_.width);
    if (!isFloat32()) decode(bytes.data(), coding_, samples);
  }

  std::shared_ptr<const Descriptor> file_;
  std::uint64_t offset_;
  std::uint64_t framesLeft_;
  std::size_t channels_;
  SampleCoding coding_;
  std::size_t tileFrames_;
  Buffer samples_;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace

std::size_t tileFrames(std::size_t channels) {
  constexpr std::size_t kTileSamples = 32768;
  return roundUp(kTileSamples / channels, kVectorFrames);
}

void swapBytes(std::span<std::uint8_t> bytes, std::size_t width) {
  for (std::size_t at = 0; at < bytes.size(); at += width) std::ranges::reverse(bytes.subspan(at, width));
}

std::unique_ptr<Source> openRawSource(std::shared_ptr<const Descriptor> file, ByteRange audio, std::size_t channels,
                                      SampleCoding coding) {
  return std::make_unique<RawSource>(std::move(file), audio, channels, coding);
}

}  // namespace bandpress
