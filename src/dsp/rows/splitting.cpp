#include "dsp/rows/splitting.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rows/splitting.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

void pairPowerKernel(ConstBlock pairs, Row power) {
  const Floats d;
  for (std::size_t i = 0; i < power.size(); i += kWidth) {
    Vector sum = hn::Zero(d);
    for (std::size_t row = 0; row < pairs.rows(); ++row) {
      Vector real;
      Vector imaginary;
      hn::LoadInterleaved2(d, &pairs[row][2 * i], real, imaginary);
      sum = hn::MulAdd(real, real, hn::MulAdd(imaginary, imaginary, sum));
    }
    hn::StoreU(sum, d, &power[i]);
  }
}

struct Pairs {
  Vector real;
  Vector imaginary;
};

HWY_INLINE Pairs loadPairs(const float* from) {
  Pairs pairs{hn::Zero(Floats{}), hn::Zero(Floats{})};
  hn::LoadInterleaved2(Floats{}, from, pairs.real, pairs.imaginary);
  return pairs;
}

// Nothing else reads the state, so its real and imaginary parts stay in vectors of their own.
void alongMusicKernel(const BandSplitting& given, float relaxation, bool isLast) {
  const Floats d;
  const BandSplitting rows = given;  // which no store can change
  const Vector relax = hn::Set(d, relaxation);
  const Vector reflection = hn::Set(d, isLast ? 0.0F : 1.0F);
  for (std::size_t i = 0; i < rows.weights.size(); i += kWidth) {
    Pairs gain{hn::Zero(d), hn::Zero(d)};
    for (std::size_t c = 0; c < rows.music.rows(); ++c) {
      float* state = &rows.state[c][2 * i];
      const Pairs music = loadPairs(&rows.music[c][2 * i]);
      const Pairs added = loadPairs(&rows.exchange[c][2 * i]);
      const Vector real = hn::MulAdd(added.real, relax, hn::LoadU(d, state));
      const Vector imaginary = hn::MulAdd(added.imaginary, relax, hn::LoadU(d, state + kWidth));
      hn::StoreU(real, d, state);
      hn::StoreU(imaginary, d, state + kWidth);
      gain.real = hn::MulAdd(music.real, real, hn::MulAdd(music.imaginary, imaginary, gain.real));
      gain.imaginary = hn::MulAdd(music.real, imaginary, hn::NegMulAdd(music.imaginary, real, gain.imaginary));
    }
    const Vector weight = hn::LoadU(d, &rows.weights[i]);
    gain = {gain.real * weight, gain.imaginary * weight};
    for (std::size_t c = 0; c < rows.music.rows(); ++c) {
      float* state = &rows.state[c][2 * i];
      const Pairs music = loadPairs(&rows.music[c][2 * i]);
      const auto reflected = [&](Vector point, float* part) {
        const Vector old = hn::LoadU(d, part);
        hn::StoreU(hn::MulAdd(point - old, relax, old), d, part);
        return hn::MulAdd(point - old, reflection, point);
      };
      const Vector real = reflected(hn::NegMulAdd(music.imaginary, gain.imaginary, music.real * gain.real), state);
      const Vector imaginary =
          reflected(hn::MulAdd(music.imaginary, gain.real, music.real * gain.imaginary), state + kWidth);
      hn::StoreInterleaved2(real, imaginary, d, &rows.exchange[c][2 * i]);
    }
  }
}

void clippingKernel(Row state, Row exchange, float relaxation) {
  const Floats d;
  const Vector relax = hn::Set(d, relaxation);
  for (std::size_t i = 0; i < state.size(); i += kWidth) {
    const Vector now = hn::MulAdd(hn::LoadU(d, &exchange[i]), relax, hn::LoadU(d, &state[i]));
    const Vector point = hn::Clamp(now, hn::Set(d, -1.0F), hn::Set(d, 1.0F));
    hn::StoreU(point + point - now, d, &exchange[i]);
    hn::StoreU(hn::NegMulAdd(point, relax, now), d, &state[i]);
  }
}

void halfWayKernel(ConstRow music, Row clipped, float scale, Row hidden) {
  const Floats d;
  for (std::size_t i = 0; i < music.size(); i += kWidth) {
    const Vector ofBands = hn::LoadU(d, &music[i]) + hn::LoadU(d, &hidden[i]);
    const Vector half = hn::MulSub(hn::LoadU(d, &clipped[i]), hn::Set(d, scale), ofBands) * hn::Set(d, 0.5F);
    hn::StoreU(half, d, &clipped[i]);
    hn::StoreU(ofBands + half, d, &hidden[i]);
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(pairPowerKernel);
HWY_EXPORT(alongMusicKernel);
HWY_EXPORT(clippingKernel);
HWY_EXPORT(halfWayKernel);

void powerOfPairs(ConstBlock pairs, Row power) { HWY_DYNAMIC_DISPATCH(pairPowerKernel)(pairs, power); }

void stepAlongMusic(const BandSplitting& rows, float relax, bool isLast) {
  HWY_DYNAMIC_DISPATCH(alongMusicKernel)(rows, relax, isLast);
}

void stepByClipping(Row state, Row exchange, float relax) {
  HWY_DYNAMIC_DISPATCH(clippingKernel)(state, exchange, relax);
}

void meetHalfWay(ConstRow music, Row clipped, float scale, Row hidden) {
  HWY_DYNAMIC_DISPATCH(halfWayKernel)(music, clipped, scale, hidden);
}

}  // namespace bandpress
#endif
