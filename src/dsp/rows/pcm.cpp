#include "bandpress/dsp/pcm.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rows/pcm.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

constexpr float kFullScale = 2147483648.0F;

#if HWY_TARGET != HWY_SCALAR
/// The byte shuffle between four samples of `width` bytes and the tops of four 32-bit integers.
hn::Vec<hn::Full128<std::uint8_t>> shuffleFor(std::size_t width, bool packing) {
  std::array<std::uint8_t, 16> indices{};
  indices.fill(0x80);  // gives zero
  for (std::size_t packed = 0; packed < 4 * width; ++packed) {
    const std::size_t wide = packed / width * 4 + 4 - width + packed % width;
    indices[packing ? packed : wide] = static_cast<std::uint8_t>(packing ? wide : packed);
  }
  return hn::LoadU(hn::Full128<std::uint8_t>{}, indices.data());
}
#endif

void unpackKernel(const std::uint8_t* bytes, std::size_t width, Row out) {
#if HWY_TARGET == HWY_SCALAR
  for (std::size_t i = 0; i < out.size(); ++i) {
    std::uint32_t word = 0;
    std::memcpy(&word, bytes + i * width, sizeof word);
    out[i] = static_cast<float>(static_cast<std::int32_t>(word << (32 - 8 * width))) / kFullScale;
  }
#else
  const hn::Full128<float> d;
  const auto shuffle = shuffleFor(width, false);
  for (std::size_t i = 0; i < out.size(); i += 4) {
    const auto wide = hn::TableLookupBytesOr0(hn::LoadU(hn::Full128<std::uint8_t>{}, bytes + i * width), shuffle);
    hn::StoreU(hn::ConvertTo(d, hn::BitCast(hn::Full128<std::int32_t>{}, wide)) * hn::Set(d, 1.0F / kFullScale), d,
               &out[i]);
  }
#endif
}

void packKernel(std::span<const std::int32_t> samples, std::size_t width, std::uint8_t* bytes) {
#if HWY_TARGET == HWY_SCALAR
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const std::uint32_t word = static_cast<std::uint32_t>(samples[i]) >> (32 - 8 * width);
    std::memcpy(bytes + i * width, &word, sizeof word);
  }
#else
  const hn::Full128<std::uint8_t> d;
  const auto shuffle = shuffleFor(width, true);
  for (std::size_t i = 0; i < samples.size(); i += 4) {
    const auto wide = hn::BitCast(d, hn::LoadU(hn::Full128<std::int32_t>{}, &samples[i]));
    hn::StoreU(hn::TableLookupBytesOr0(wide, shuffle), d, bytes + i * width);
  }
#endif
}

/// Triangular noise between -1 and 1: the difference between the two halves of a hash of each position.
HWY_INLINE Vector ditherAt(std::uint32_t position) {
  const hn::RebindToUnsigned<Floats> du;
  const hn::RebindToSigned<Floats> di;
  auto hash = (hn::Iota(du, 1) + hn::Set(du, position)) * hn::Set(du, 0x9E3779B1U);
  hash = hn::Xor(hash, hn::ShiftRight<16>(hash)) * hn::Set(du, 0x85EBCA6BU);
  hash = hn::Xor(hash, hn::ShiftRight<13>(hash)) * hn::Set(du, 0xC2B2AE35U);
  hash = hn::Xor(hash, hn::ShiftRight<16>(hash));
  const auto difference = hn::BitCast(di, hn::ShiftRight<16>(hash) - hn::And(hash, hn::Set(du, 0xFFFFU)));
  return hn::ConvertTo(Floats{}, difference) * hn::Set(Floats{}, 1.0F / 65536.0F);
}

std::size_t quantizeKernel(ConstRow in, Quantizing how, std::int32_t* out) {
  const Floats d;
  const float steps = std::ldexp(1.0F, how.bits - 1);
  const Vector highest = hn::Set(d, std::min(steps - 1.0F, std::nextafter(steps, 0.0F)));
  // Exactly 1.0, and rounding errors around it, lose one step at most and do not count as clipping.
  const Vector over = hn::Set(d, steps + std::max(0.5F, steps * kFullScaleError));
  const Vector silence = hn::Set(d, how.noise == Noise::TpdfExceptInSilence ? 1.0F / 256.0F : 0.0F);
  std::size_t clipped = 0;
  for (std::size_t i = 0; i < in.size(); i += kWidth) {
    const Vector x = hn::LoadU(d, &in[i]) * hn::Set(d, steps);
    clipped += hn::CountTrue(d, hn::Abs(x) > over);
    Vector whole = hn::Round(x);
    if (how.noise != Noise::None) {
      const Vector noise =
          hn::IfThenElseZero(hn::Abs(x) >= silence, ditherAt(static_cast<std::uint32_t>(how.position + i)));
      whole = whole + hn::Round(x - whole + noise);
    }
    const hn::RebindToSigned<Floats> di;
    const Vector top = hn::Clamp(whole, hn::Set(d, -steps), highest) * hn::Set(d, kFullScale / steps);
    hn::StoreU(hn::ConvertTo(di, top), di, out + i);
  }
  return clipped;
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(unpackKernel);
HWY_EXPORT(packKernel);
HWY_EXPORT(quantizeKernel);

void unpackPcm(const std::uint8_t* bytes, std::size_t width, Row out) {
  HWY_DYNAMIC_DISPATCH(unpackKernel)(bytes, width, out);
}
void packPcm(std::span<const std::int32_t> samples, std::size_t width, std::uint8_t* bytes) {
  HWY_DYNAMIC_DISPATCH(packKernel)(samples, width, bytes);
}
std::size_t quantize(ConstRow in, Quantizing how, std::int32_t* out) {
  return HWY_DYNAMIC_DISPATCH(quantizeKernel)(in, how, out);
}

}  // namespace bandpress
#endif
