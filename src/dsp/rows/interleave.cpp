#include "bandpress/dsp/interleave.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rows/interleave.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

/// to[c][r] = from[r][c]
void transpose(ConstBlock from, Block to) {
#if HWY_TARGET != HWY_SCALAR
  if (from.rows() >= 4 && from.frames() >= 4) {
    // The last square of a row or column overlaps the one before it.
    const hn::Full128<float> d;
    for (std::size_t top = 0; top < from.rows(); top += 4) {
      const std::size_t r = std::min(top, from.rows() - 4);
      for (std::size_t left = 0; left < from.frames(); left += 4) {
        const std::size_t c = std::min(left, from.frames() - 4);
        auto a = hn::LoadU(d, &from[r][c]);
        auto b = hn::LoadU(d, &from[r + 1][c]);
        auto e = hn::LoadU(d, &from[r + 2][c]);
        auto f = hn::LoadU(d, &from[r + 3][c]);
        transposeQuads(d, a, b, e, f);
        hn::StoreU(a, d, &to[c][r]);
        hn::StoreU(b, d, &to[c + 1][r]);
        hn::StoreU(e, d, &to[c + 2][r]);
        hn::StoreU(f, d, &to[c + 3][r]);
      }
    }
    return;
  }
#endif
  for (std::size_t r = 0; r < from.rows(); ++r)
    for (std::size_t c = 0; c < from.frames(); ++c) to[c][r] = from[r][c];
}

void interleaveKernel(ConstBlock rows, float* frames) {
  const Floats d;
  const std::size_t count = rows.rows();
  std::size_t i = 0;
  for (; count == 1 && i + kWidth <= rows.frames(); i += kWidth) hn::StoreU(hn::LoadU(d, &rows[0][i]), d, frames + i);
  for (; count == 2 && i + kWidth <= rows.frames(); i += kWidth)
    hn::StoreInterleaved2(hn::LoadU(d, &rows[0][i]), hn::LoadU(d, &rows[1][i]), d, frames + 2 * i);
  for (; count == 3 && i + kWidth <= rows.frames(); i += kWidth)
    hn::StoreInterleaved3(hn::LoadU(d, &rows[0][i]), hn::LoadU(d, &rows[1][i]), hn::LoadU(d, &rows[2][i]), d,
                          frames + 3 * i);
  transpose(rows.frames(i, rows.frames() - i), {frames + i * count, rows.frames() - i, count, count});
}

void deinterleaveKernel(const float* frames, Block rows) {
  const Floats d;
  const std::size_t count = rows.rows();
  std::size_t i = 0;
  for (; count == 1 && i + kWidth <= rows.frames(); i += kWidth) hn::StoreU(hn::LoadU(d, frames + i), d, &rows[0][i]);
  for (; count == 2 && i + kWidth <= rows.frames(); i += kWidth) {
    Vector a;
    Vector b;
    hn::LoadInterleaved2(d, frames + 2 * i, a, b);
    hn::StoreU(a, d, &rows[0][i]);
    hn::StoreU(b, d, &rows[1][i]);
  }
  for (; count == 3 && i + kWidth <= rows.frames(); i += kWidth) {
    Vector a;
    Vector b;
    Vector c;
    hn::LoadInterleaved3(d, frames + 3 * i, a, b, c);
    hn::StoreU(a, d, &rows[0][i]);
    hn::StoreU(b, d, &rows[1][i]);
    hn::StoreU(c, d, &rows[2][i]);
  }
  transpose({frames + i * count, rows.frames() - i, count, count}, rows.frames(i, rows.frames() - i));
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(interleaveKernel);
HWY_EXPORT(deinterleaveKernel);

void interleave(ConstBlock rows, float* frames) { HWY_DYNAMIC_DISPATCH(interleaveKernel)(rows, frames); }
void deinterleave(const float* frames, Block rows) { HWY_DYNAMIC_DISPATCH(deinterleaveKernel)(frames, rows); }

}  // namespace bandpress
#endif
