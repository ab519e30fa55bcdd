// One frame of each recursion in lanes.h. A step takes its states and coefficients from the group's slots in the
// order of its members, which is the order in which lanes.cpp packs them.
#if defined(BANDPRESS_DSP_LANE_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BANDPRESS_DSP_LANE_STEPS_INL_H
#undef BANDPRESS_DSP_LANE_STEPS_INL_H
#else
#define BANDPRESS_DSP_LANE_STEPS_INL_H
#endif

#include "bandpress/dsp/lanes.h"
#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

/// Walks down the rows of a group's slots.
template <class D>
struct Slots {
  float* next;
  std::size_t stride;

  HWY_INLINE hn::Vec<D> take() {
    next += stride;
    return hn::LoadU(D{}, next - stride);
  }
};

/// A slot that changes, and is written back after the block.
template <class D>
struct State {
  HWY_INLINE explicit State(Slots<D>& slots) : home{slots.next}, value{slots.take()} {}
  HWY_INLINE void save() const { hn::StoreU(value, D{}, home); }

  float* home;
  hn::Vec<D> value;
};

template <class D, int kSections>
struct CascadeStep {
  using V = hn::Vec<D>;
  HWY_INLINE explicit CascadeStep(Slots<D>& s)
      : band{s},
        low{s},
        bandBand{s.take()},
        bandV{s.take()},
        lowBand{s.take()},
        lowV{s.take()},
        outV{s.take()},
        outBand{s.take()},
        outLow{s.take()},
        rest{s} {}

  HWY_INLINE V next(V x) {
    const V v = x - low.value;
    const V y = hn::MulAdd(outV, v, hn::MulAdd(outBand, band.value, outLow * low.value));
    low.value = low.value + hn::MulAdd(lowV, v, lowBand * band.value);
    band.value = hn::MulAdd(bandV, v, hn::MulAdd(bandBand, band.value, band.value));
    return rest.next(y);
  }
  HWY_INLINE void save() const {
    band.save();
    low.save();
    rest.save();
  }

  State<D> band, low;
  V bandBand, bandV, lowBand, lowV, outV, outBand, outLow;
  CascadeStep<D, kSections - 1> rest;
};

template <class D>
struct CascadeStep<D, 0> {
  HWY_INLINE explicit CascadeStep(Slots<D>& /*slots*/) {}
  HWY_INLINE hn::Vec<D> next(hn::Vec<D> x) { return x; }
  HWY_INLINE void save() const {}
};

/// The state is the output's distance from the input. Unlike the output itself, that keeps shrinking in single
/// precision however long the time constant is.
template <class D, Follower::Kind kKind>
struct FollowerStep {
  using V = hn::Vec<D>;
  HWY_INLINE explicit FollowerStep(Slots<D>& s)
      : previous{s},
        gap{s},
        attackGap{s},
        attack{s.take()},
        release{s.take()},
        direction{s.take()},
        releaseToRest{s.take()},
        rest{s.take()} {}

  HWY_INLINE V next(V x) {
    const V u = x * direction;
    const V fall = previous.value - u;
    const V e = gap.value + fall;
    const V released = hn::NegMulAdd(release, e, hn::MulAdd(releaseToRest, rest - u, e));
    previous.value = u;
    if constexpr (kKind == Follower::Kind::Decoupled) {
      const V held = positivePart(released);
      const V behind = attackGap.value + (e - held);
      gap.value = held;
      attackGap.value = hn::NegMulAdd(attack, behind, behind);
      return (u + (held + attackGap.value)) * direction;
    } else {
      const auto attacking = kKind == Follower::Kind::Trend ? fall < hn::Zero(D{}) : e <= hn::Zero(D{});
      gap.value = hn::IfThenElse(attacking, hn::NegMulAdd(attack, e, e), released);
      return (u + gap.value) * direction;
    }
  }
  HWY_INLINE void save() const {
    previous.save();
    gap.save();
    attackGap.save();
  }

  State<D> previous, gap, attackGap;
  V attack, release, direction, releaseToRest, rest;
};

/// A branching follower that releases toward its input, and attacks at least as fast. The larger of the two gaps is
/// then the right one, which is found in half the time of a comparison and a choice.
template <class D>
struct SmoothStep {
  using V = hn::Vec<D>;
  HWY_INLINE explicit SmoothStep(Slots<D>& s)
      : previous{s}, gap{s}, attack{s.take()}, release{s.take()}, direction{s.take()} {}

  HWY_INLINE V next(V x) {
    const V u = x * direction;
    const V e = gap.value + (previous.value - u);
    previous.value = u;
    gap.value = hn::Max(hn::NegMulAdd(attack, e, e), hn::NegMulAdd(release, e, e));
    return (u + gap.value) * direction;
  }
  HWY_INLINE void save() const {
    previous.save();
    gap.save();
  }

  State<D> previous, gap;
  V attack, release, direction;
};

template <class D>
struct LatchStep {
  using V = hn::Vec<D>;
  HWY_INLINE explicit LatchStep(Slots<D>& s) : factor{s}, threshold{s.take()}, boost{s.take()} {}

  HWY_INLINE V next(V level) {
    factor.value = hn::IfThenElse(level * factor.value >= threshold, boost, hn::Set(D{}, 1.0F));
    return level * factor.value;
  }
  HWY_INLINE void save() const { factor.save(); }

  State<D> factor;
  V threshold, boost;
};

template <class D, Follower::Kind kKind>
struct FeedbackStep {
  using V = hn::Vec<D>;
  HWY_INLINE explicit FeedbackStep(Slots<D>& s)
      : output{s},
        squared{s.take()},
        corner{s.take()},
        slope{s.take()},
        halfKnee{s.take()},
        bend{s.take()},
        lowest{s.take()},
        smoothed{static_cast<FeedbackLoop::Smoothed>(static_cast<int>(hn::GetLane(s.take())))},
        window{s},
        follower{s} {}

  HWY_INLINE V next(V magnitude) {
    const D d;
    const auto power = squared > hn::Zero(d);
    const V mean = positivePart(window.next(hn::IfThenElse(power, output.value * output.value, output.value)));
    const V level = hn::IfThenElse(power, hn::Sqrt(mean), mean);
    V x = smoothed == FeedbackLoop::Smoothed::Level ? follower.next(level) : level;
    x = decibelsOf(d, hn::Max(x, hn::Set(d, 1e-30F)));
    x = hn::Max(lowest, slope * hingeOf(x - corner, halfKnee, bend));
    if (smoothed == FeedbackLoop::Smoothed::GainDb) x = follower.next(x);
    x = linearOf(d, x);
    if (smoothed == FeedbackLoop::Smoothed::GainLinear) x = follower.next(x);
    output.value = magnitude * x;
    return level;
  }
  HWY_INLINE void save() const {
    output.save();
    window.save();
    follower.save();
  }

  State<D> output;
  V squared, corner, slope, halfKnee, bend, lowest;
  FeedbackLoop::Smoothed smoothed;  // the same for all lanes of a group
  CascadeStep<D, 1> window;
  FollowerStep<D, kKind> follower;
};

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
