#include "bandpress/dsp/product_fft.h"

#include <array>
#include <complex>
#include <numbers>

#include "bandpress/dsp/interleave.h"
#include "bandpress/dsp/rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spectra/product_fft.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

// With N = 16 M, bin r + 16 k lies at r M + k, and
//   x[m M + n] = sum over r of exp(2 pi i r m / 16) exp(2 pi i r n / N) (inverse transform of part r)[n].

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

constexpr std::size_t kParts = ProductFft::kParts;

/// On arm64, GCC compiles implicit constructors and std::array's members without the target's options, and then cannot
/// inline the vector's own. So these are written out, and the array is a plain one.
struct Complex {
  HWY_INLINE Complex() {}  // NOLINT(modernize-use-equals-default)
  HWY_INLINE Complex(Vector realPart, Vector imaginaryPart) : real{realPart}, imaginary{imaginaryPart} {}

  Vector real, imaginary;
};
using Parts = Complex[kParts];

HWY_INLINE Complex times(const Complex& a, Vector real, Vector imaginary) {
  return {hn::NegMulAdd(a.imaginary, imaginary, a.real * real), hn::MulAdd(a.real, imaginary, a.imaginary * real)};
}

/// The twiddles of all parts at one frame.
HWY_INLINE const float* twiddlesAt(ConstBlock twiddles, std::size_t at) {
  return &twiddles[at / kVectorFrames][at % kVectorFrames];
}

HWY_INLINE Complex twiddled(const Complex& a, const float* twiddles, std::size_t part) {
  const float* real = twiddles + 2 * kVectorFrames * part;
  return times(a, hn::Load(Floats{}, real), hn::Load(Floats{}, real + kVectorFrames));
}

HWY_INLINE void inverseOfFour(Complex& a, Complex& b, Complex& c, Complex& e) {
  const Complex evenSum{a.real + c.real, a.imaginary + c.imaginary};
  const Complex evenGap{a.real - c.real, a.imaginary - c.imaginary};
  const Complex oddSum{b.real + e.real, b.imaginary + e.imaginary};
  const Complex oddGap{b.real - e.real, b.imaginary - e.imaginary};
  a = {evenSum.real + oddSum.real, evenSum.imaginary + oddSum.imaginary};
  b = {evenGap.real - oddGap.imaginary, evenGap.imaginary + oddGap.real};
  c = {evenSum.real - oddSum.real, evenSum.imaginary - oddSum.imaginary};
  e = {evenGap.real + oddGap.imaginary, evenGap.imaginary - oddGap.real};
}

/// Where inverseOfSixteen() leaves an output.
constexpr std::size_t placeOf(std::size_t index) { return index % 4 * 4 + index / 4; }

HWY_INLINE void inverseOfSixteen(Parts& x) {
  // The cosines of sixteenths of a turn, from minus a quarter turn, so that entry n is also the sine of n sixteenths.
  constexpr std::array kWave{0.0F,          0.382683432F,  0.707106781F, 0.923879533F, 1.0F,
                             0.923879533F,  0.707106781F,  0.382683432F, 0.0F,         -0.382683432F,
                             -0.707106781F, -0.923879533F, -1.0F,        -0.923879533F};
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 4; ++i) inverseOfFour(x[i], x[i + 4], x[i + 8], x[i + 12]);
#pragma GCC unroll 16
  for (std::size_t i = 0; i < kParts; ++i) {
    const std::size_t turn = i / 4 * (i % 4);
    if (turn > 0) x[i] = times(x[i], hn::Set(Floats{}, kWave[turn + 4]), hn::Set(Floats{}, kWave[turn]));
  }
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kParts; i += 4) inverseOfFour(x[i], x[i + 1], x[i + 2], x[i + 3]);
}

/// Exchanging real and imaginary parts before and after turns an inverse transform into a forward one.
void separateKernel(ConstBlock signal, ConstBlock twiddles, Block parts) {
  const Floats d;
  const std::size_t length = parts.frames() / 2;
  for (std::size_t at = 0; at < length; at += kWidth) {
    Parts x;
    for (std::size_t m = 0; m < kParts; ++m)
      x[m] = {hn::Load(d, &signal[1][m * length + at]), hn::Load(d, &signal[0][m * length + at])};
    inverseOfSixteen(x);
    for (std::size_t r = 0; r < kParts; ++r) {
      const Complex y = twiddled(x[placeOf(r)], twiddlesAt(twiddles, at), r);
      hn::StoreInterleaved2(y.imaginary, y.real, d, &parts[r][2 * at]);
    }
  }
}

/// Joins one vector of every part, and stores the last `count` results, `length` apart, ending at `last`. Inlined
/// into its loop, it would get an address of its own for each of its 48 rows, far more than there are registers.
HWY_NOINLINE void joinColumn(const float* part, std::size_t stride, const float* twiddles, std::array<float*, 2> last,
                             std::size_t length, std::size_t count) {
  const Floats d;
  Parts x;
#pragma GCC unroll 16
  for (std::size_t r = 0; r < kParts; ++r) {
    hn::LoadInterleaved2(d, part + r * stride, x[r].real, x[r].imaginary);
    if (r > 0) x[r] = twiddled(x[r], twiddles, r);
  }
  inverseOfSixteen(x);
#pragma GCC unroll 16
  for (std::size_t back = 0; back < kParts; ++back) {
    if (back == count) return;
    const Complex& y = x[placeOf(kParts - 1 - back)];
    hn::StoreU(y.imaginary, d, last[1] - back * length);
    hn::StoreU(y.real, d, last[0] - back * length);
  }
}

/// With one row of output, the real part is stored over the imaginary one.
void joinKernel(ConstBlock parts, ConstBlock twiddles, Block out) {
  const std::size_t length = parts.frames() / 2;
  for (std::size_t at = length - std::min(length, out.frames()); at < length; at += kWidth) {
    const std::size_t last = out.frames() + at - length;
    joinColumn(&parts[0][2 * at], parts.stride(), twiddlesAt(twiddles, at), {&out[0][last], &out[out.rows() - 1][last]},
               length, last / length + 1);
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(separateKernel);
HWY_EXPORT(joinKernel);

ProductFft::ProductFft(std::size_t size)
    : part_{size / kParts}, twiddles_{size / kParts / kVectorFrames, 2 * kParts * kVectorFrames} {
  for (std::size_t n = 0; n < part_.size(); ++n) {
    const auto step = std::polar(1.0, 2.0 * std::numbers::pi * static_cast<double>(n) / static_cast<double>(size));
    std::complex twiddle{1.0};
    for (std::size_t r = 0; r < kParts; ++r, twiddle *= step) {
      float* real = &twiddles_[n / kVectorFrames][2 * kVectorFrames * r + n % kVectorFrames];
      real[0] = static_cast<float>(twiddle.real());
      real[kVectorFrames] = static_cast<float>(twiddle.imag());
    }
  }
}

std::size_t ProductFft::goodSize(std::size_t least) {
  for (std::size_t size = 8192;; size *= 2) {
    if (size >= least) return size;
    if (size * 5 / 4 >= least) return size * 5 / 4;
  }
}

void ProductFft::forward(Block signal, Buffer& workspace) const {
  HWY_DYNAMIC_DISPATCH(separateKernel)(signal, twiddles_.block(), workspace.block());
  for (std::size_t r = 0; r < kParts; ++r) {
    part_.forward(workspace[r], workspace[kParts]);
    deinterleave(workspace[kParts].data(), signal.frames(r * part_.size(), part_.size()));
  }
}

void ProductFft::inverseOfProduct(ConstBlock a, ConstBlock b, Buffer& workspace, Block out) const {
  const std::size_t length = part_.size();
  for (std::size_t r = 0; r < kParts; ++r) {
    multiplySpectra(a.frames(r * length, length), b.frames(r * length, length), workspace[kParts]);
    part_.inverse(workspace[kParts], workspace[r]);
  }
  HWY_DYNAMIC_DISPATCH(joinKernel)(workspace.block(), twiddles_.block(), out);
}

}  // namespace bandpress
#endif
