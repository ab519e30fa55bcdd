#include "dsp/spectra/line_bank.h"

#include <numbers>

#include "bandpress/dsp/rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spectra/line_bank.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

// `wave` is a cosine and a sine, and `halves` two rows of audio.

void correlateKernel(ConstBlock wave, ConstBlock halves, Phasor& first, Phasor& second) {
  const Floats d;
  Vector firstCos = hn::Zero(d);
  Vector firstSin = firstCos;
  Vector secondCos = firstCos;
  Vector secondSin = firstCos;
  for (std::size_t i = 0; i < wave.frames(); i += kWidth) {
    const Vector cosine = hn::LoadU(d, &wave[0][i]);
    const Vector sine = hn::LoadU(d, &wave[1][i]);
    const Vector a = hn::LoadU(d, &halves[0][i]);
    const Vector b = hn::LoadU(d, &halves[1][i]);
    firstCos = hn::MulAdd(a, cosine, firstCos);
    firstSin = hn::MulAdd(a, sine, firstSin);
    secondCos = hn::MulAdd(b, cosine, secondCos);
    secondSin = hn::MulAdd(b, sine, secondSin);
  }
  first = {hn::GetLane(hn::SumOfLanes(d, firstCos)), -hn::GetLane(hn::SumOfLanes(d, firstSin))};
  second = {hn::GetLane(hn::SumOfLanes(d, secondCos)), -hn::GetLane(hn::SumOfLanes(d, secondSin))};
}

void addWaveKernel(ConstBlock wave, Phasor phasor, Row sum) {
  const Floats d;
  const Vector real = hn::Set(d, static_cast<float>(phasor.real()));
  const Vector imaginary = hn::Set(d, static_cast<float>(phasor.imag()));
  for (std::size_t i = 0; i < sum.size(); i += kWidth) {
    const Vector withCosine = hn::MulAdd(real, hn::LoadU(d, &wave[0][i]), hn::LoadU(d, &sum[i]));
    hn::StoreU(hn::NegMulAdd(imaginary, hn::LoadU(d, &wave[1][i]), withCosine), d, &sum[i]);
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(correlateKernel);
HWY_EXPORT(addWaveKernel);

LineBank::LineBank(const std::vector<Hertz>& lines, std::size_t stepFrames, Hertz rate)
    : waves_{2 * lines.size(), stepFrames}, fades_{2, stepFrames}, halves_{2, stepFrames} {
  const auto length = static_cast<double>(stepFrames);
  for (const Hertz line : lines) turns_.push_back(2.0 * std::numbers::pi * (line / rate) * length);
  for (std::size_t i = 0; i < stepFrames; ++i) {
    const double part = static_cast<double>(i) / length;
    fades_[0][i] = static_cast<float>(0.5 + 0.5 * std::cos(std::numbers::pi * part));
    fades_[1][i] = 1.0F - fades_[0][i];
    for (std::size_t k = 0; k < turns_.size(); ++k) {
      waves_[2 * k][i] = static_cast<float>(std::cos(turns_[k] * part));
      waves_[2 * k + 1][i] = static_cast<float>(std::sin(turns_[k] * part));
    }
  }
}

void LineBank::measure(ConstRow step, std::span<Phasor> start, std::span<Phasor> end) {
  multiplyRows(step, fades_[0], halves_[0]);
  multiplyRows(step, fades_[1], halves_[1]);
  const double scale = 2.0 / static_cast<double>(step.size());
  for (std::size_t k = 0; k < turns_.size(); ++k) {
    HWY_DYNAMIC_DISPATCH(correlateKernel)(waves_.block().rows(2 * k, 2), halves_.block(), start[k], end[k]);
    start[k] *= scale;
    end[k] *= std::polar(scale, turns_[k]);
  }
}

void LineBank::play(std::span<const Phasor> start, std::span<const Phasor> end, Row step) {
  clear(halves_.block());
  for (std::size_t k = 0; k < turns_.size(); ++k) {
    const ConstBlock wave = waves_.block().rows(2 * k, 2);
    HWY_DYNAMIC_DISPATCH(addWaveKernel)(wave, start[k], halves_[0]);
    HWY_DYNAMIC_DISPATCH(addWaveKernel)(wave, end[k] * std::polar(1.0, -turns_[k]), halves_[1]);
  }
  multiplyRows(halves_[0], fades_[0], step);
  addProduct(halves_[1], fades_[1], step);
}

}  // namespace bandpress
#endif
