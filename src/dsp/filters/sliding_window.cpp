#include "bandpress/dsp/sliding_window.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/filters/sliding_window.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

// A window of 16 K + r samples is its newest r samples and K groups of 16. The short parts are folded from fours.
// The groups lie 16 frames apart, so each of 16 lanes runs van Herk's method on its own: the fold of the groups
// since the ring was last full, joined with a stored fold of the older ones.

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

constexpr std::size_t kQuadHistory = 2 * kVectorFrames;
constexpr std::size_t kHistory = kQuadHistory + kVectorFrames;
constexpr std::size_t kPiece = 512;

template <bool kMean>
HWY_INLINE Vector join(Vector a, Vector b) {
  return kMean ? a + b : hn::Max(a, b);
}

template <bool kMean>
HWY_INLINE void foldBack(const float* newest, std::size_t count, std::size_t step, Vector (&totals)[kBundle]) {
#pragma GCC unroll 4
  for (Vector& total : totals) total = hn::Zero(Floats{});
#pragma GCC unroll 3
  for (std::size_t back = 0; back < 3; ++back) {
    if (back == count) return;
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kBundle; ++v)
      totals[v] = join<kMean>(totals[v], hn::LoadU(Floats{}, newest + v * kWidth - back * step));
  }
}

template <bool kMean>
HWY_INLINE Vector foldFour(const float* newest, std::size_t step) {
  const Floats d;
  return join<kMean>(join<kMean>(hn::LoadU(d, newest), hn::LoadU(d, newest - step)),
                     join<kMean>(hn::LoadU(d, newest - 2 * step), hn::LoadU(d, newest - 3 * step)));
}

/// Turns each entry of a full ring into the fold of itself and all later ones, and empties the running total.
template <bool kMean>
void turnRing(float* ring, std::size_t groups) {
  const Floats d;
  for (std::size_t lane = 0; lane < kVectorFrames; lane += kWidth) {
    Vector later = hn::Zero(d);
    hn::Store(later, d, ring + groups * kVectorFrames + lane);
    for (std::size_t g = groups; g-- > 0;) {
      later = join<kMean>(later, hn::Load(d, ring + g * kVectorFrames + lane));
      hn::Store(later, d, ring + g * kVectorFrames + lane);
    }
  }
}

template <bool kMean>
void slide(SlidingWindow::State& state, const float* in, Row out) {
  const Floats d;
  const std::size_t groups = state.length / kVectorFrames;
  const std::size_t remainder = state.length % kVectorFrames;
  const Vector scale = hn::Set(d, kMean ? 1.0F / static_cast<float>(state.length) : 1.0F);
  float* ring = state.ring[0].data();
  float* running = ring + groups * kVectorFrames;
  HWY_ALIGN float room[kQuadHistory + kPiece];
  for (std::size_t i = 0; i < kQuadHistory + out.size(); i += kWidth)
    hn::Store(foldFour<kMean>(in - kQuadHistory + i, 1), d, room + i);
  const float* quads = room + kQuadHistory;
  std::size_t position = state.position;
  for (std::size_t at = 0; at < out.size(); at += kVectorFrames) {
    float* entry = ring + position * kVectorFrames;
    Vector fours[kBundle];
    Vector ones[kBundle];
    foldBack<kMean>(quads + at, remainder / 4, 4, fours);
    foldBack<kMean>(in + at - remainder / 4 * 4, remainder % 4, 1, ones);
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kBundle; ++v) {
      const std::size_t lane = v * kWidth;
      Vector total = join<kMean>(fours[v], ones[v]);
      if (groups > 0) {
        const Vector group = foldFour<kMean>(quads + at + lane - remainder, 4);
        const Vector since = join<kMean>(hn::Load(d, running + lane), group);
        hn::Store(group, d, entry + lane);
        hn::Store(since, d, running + lane);
        total = join<kMean>(total, since);
        if (position + 1 < groups) total = join<kMean>(total, hn::Load(d, entry + kVectorFrames + lane));
      }
      hn::StoreU(total * scale, d, &out[at + lane]);
    }
    if (++position >= groups) {
      turnRing<kMean>(ring, groups);
      position = 0;
    }
  }
  state.position = position;
}

void windowKernel(SlidingWindow::State& state, Row row) {
  float* recent = state.recent[0].data();
  for (std::size_t at = 0; at < row.size(); at += kPiece) {
    const Row piece = row.subspan(at, std::min(kPiece, row.size() - at));
    std::copy(piece.begin(), piece.end(), recent + kHistory);
    if (state.kind == SlidingWindow::Kind::Mean)
      slide<true>(state, recent + kHistory, piece);
    else
      slide<false>(state, recent + kHistory, piece);
    std::copy_n(recent + piece.size(), kHistory, recent);
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(windowKernel);

SlidingWindow::SlidingWindow(Kind kind, std::size_t length, float rest)
    : state_{kind, length, 0, Buffer{1, HWY_NAMESPACE::kHistory + HWY_NAMESPACE::kPiece},
             Buffer{1, length + kVectorFrames}} {
  std::ranges::fill(state_.recent[0], rest);
  const std::size_t grouped = length / kVectorFrames * kVectorFrames;
  for (std::size_t i = 0; i < grouped; ++i) {
    const std::size_t samples = grouped - i / kVectorFrames * kVectorFrames;
    state_.ring[0][i] = kind == Kind::Mean ? rest * static_cast<float>(samples) : rest;
  }
}

void SlidingWindow::process(Row row) { HWY_DYNAMIC_DISPATCH(windowKernel)(state_, row); }

}  // namespace bandpress
#endif
