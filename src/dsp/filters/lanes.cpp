#include "bandpress/dsp/lanes.h"

#include <algorithm>

#include "dsp/filters/block_cascade.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/filters/lanes.cpp"
#include <hwy/foreach_target.h>

#include "dsp/filters/lane_steps-inl.h"

#ifndef BANDPRESS_DSP_LANE_KERNELS
#define BANDPRESS_DSP_LANE_KERNELS
namespace bandpress {
// Kernels 1 to 3 are cascades of that many sections. Each feedback kernel has a number for each thing smoothed.
enum LaneKernel : int {
  LongestCascade = 3,
  Branching,
  Decoupled,
  Trend,
  Smooth,
  Latching,
  BranchingLoop,
  DecoupledLoop = BranchingLoop + 3
};
}  // namespace bandpress
#endif

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR
/// Four frames from every fourth row.
template <class D>
HWY_INLINE hn::Vec<D> loadQuads(D d, const float* const* rows, std::size_t at) {
  if constexpr (hn::MaxLanes(D{}) == 4) {
    return hn::LoadU(d, rows[0] + at);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, loadQuads(half, rows + hn::MaxLanes(half), at), loadQuads(half, rows, at));
  }
}

template <class D>
HWY_INLINE void storeQuads(D d, hn::Vec<D> quads, float* const* rows, std::size_t at) {
  if constexpr (hn::MaxLanes(D{}) == 4) {
    hn::StoreU(quads, d, rows[0] + at);
  } else {
    const hn::Half<D> half;
    storeQuads(half, hn::LowerHalf(half, quads), rows, at);
    storeQuads(half, hn::UpperHalf(half, quads), rows + hn::MaxLanes(half), at);
  }
}
#endif

/// Runs one vector of a group's lanes through a block. Rows become lanes in registers, four frames at a time.
template <class D, class Step>
HWY_NOINLINE void sweep(Lanes::Group& group, std::size_t first, ConstBlock in, Block out) {
  const D d;
  std::array<const float*, hn::MaxLanes(D{})> from{};
  std::array<float*, hn::MaxLanes(D{})> to{};
  for (std::size_t lane = 0; lane < from.size(); ++lane) {
    from[lane] = in[group.routes[first + lane].from].data();
    to[lane] = out[group.routes[first + lane].to].data();
  }
  Slots<D> slots{&group.slots[0][first], group.slots.block().stride()};
  Step step{slots};
  const std::size_t frames = in.frames();
#if HWY_TARGET == HWY_SCALAR
  for (std::size_t at = 0; at < frames; ++at) hn::StoreU(step.next(hn::LoadU(d, from[0] + at)), d, to[0] + at);
#else
  for (std::size_t at = 0; at < frames; at += 4) {
    auto a = loadQuads(d, from.data(), at);
    auto b = loadQuads(d, from.data() + 1, at);
    auto c = loadQuads(d, from.data() + 2, at);
    auto e = loadQuads(d, from.data() + 3, at);
    transposeQuads(d, a, b, c, e);
    a = step.next(a);
    b = step.next(b);
    c = step.next(c);
    e = step.next(e);
    transposeQuads(d, a, b, c, e);
    storeQuads(d, a, to.data(), at);
    storeQuads(d, b, to.data() + 1, at);
    storeQuads(d, c, to.data() + 2, at);
    storeQuads(d, e, to.data() + 3, at);
  }
#endif
  step.save();
}

/// Returns the number of lanes that it has dealt with.
template <class D>
std::size_t runVector(Lanes::Group& group, std::size_t first, ConstBlock in, Block out) {
  using Kind = Follower::Kind;
  switch (group.kernel) {
    case 1: sweep<D, CascadeStep<D, 1>>(group, first, in, out); break;
    case 2: sweep<D, CascadeStep<D, 2>>(group, first, in, out); break;
    case 3: sweep<D, CascadeStep<D, 3>>(group, first, in, out); break;
    case Branching: sweep<D, FollowerStep<D, Kind::Branching>>(group, first, in, out); break;
    case Decoupled: sweep<D, FollowerStep<D, Kind::Decoupled>>(group, first, in, out); break;
    case Trend: sweep<D, FollowerStep<D, Kind::Trend>>(group, first, in, out); break;
    case Smooth: sweep<D, SmoothStep<D>>(group, first, in, out); break;
    case Latching: sweep<D, LatchStep<D>>(group, first, in, out); break;
    default:
      if (group.kernel < DecoupledLoop)
        sweep<D, FeedbackStep<D, Kind::Branching>>(group, first, in, out);
      else
        sweep<D, FeedbackStep<D, Kind::Decoupled>>(group, first, in, out);
  }
  return hn::MaxLanes(D{});
}

/// Uses the narrowest vector that holds the lanes, because every lane costs loads and stores.
void groupKernel(Lanes::Group& group, ConstBlock in, Block out) {
  for (std::size_t first = 0; first < group.count;) {
    const std::size_t left = group.count - first;
    if (left <= 4)
      first += runVector<hn::CappedTag<float, 4>>(group, first, in, out);
    else if (left <= 8)
      first += runVector<hn::CappedTag<float, 8>>(group, first, in, out);
    else
      first += runVector<Floats>(group, first, in, out);
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {
namespace {

constexpr std::size_t kMostAlongTime = 4;

void pack(const Section& s, std::vector<double>& slots) {
  slots.insert(slots.end(), {0.0, 0.0, s.bandBand, s.bandV, s.lowBand, s.lowV, s.outV, s.outBand, s.outLow});
}

void pack(const Follower& f, std::vector<double>& slots) {
  const double rest = f.rest * f.direction;
  slots.insert(slots.end(), {rest, 0.0, 0.0, f.attackStep, f.releaseStep, f.direction,
                             f.releasesToRest ? f.releaseStep : 0.0, rest});
}

}  // namespace

HWY_EXPORT(groupKernel);

void Lanes::add(Route route, const std::vector<Section>& cascade) {
  for (std::size_t first = 0; first < cascade.size(); first += LongestCascade) {
    const std::size_t count = std::min<std::size_t>(LongestCascade, cascade.size() - first);
    std::vector<double> slots;
    for (std::size_t s = 0; s < count; ++s) pack(cascade[first + s], slots);
    Group& group = add({first == 0 ? route.from : route.to, route.to}, static_cast<int>(count), first, slots);
    if (group.count <= kMostAlongTime)
      group.alongTime.push_back(blockCascade(std::span{cascade}.subspan(first, count)));
    else
      group.alongTime.clear();
  }
}

void Lanes::add(Route route, const Follower& follower) {
  if (follower.kind == Follower::Kind::Branching && !follower.releasesToRest) {
    // Upside down, a slow attack is a slow release.
    const auto [slower, faster] = std::minmax(follower.attackStep, follower.releaseStep);
    const double direction = follower.attackStep < follower.releaseStep ? -follower.direction : follower.direction;
    add(route, Smooth, 0, {follower.rest * direction, 0.0, faster, slower, direction});
    return;
  }
  std::vector<double> slots;
  pack(follower, slots);
  add(route, Branching + static_cast<int>(follower.kind), 0, slots);
}

void Lanes::add(Route route, const Latch& latch) { add(route, Latching, 0, {1.0, latch.threshold, latch.boost}); }

void Lanes::add(Route route, const FeedbackLoop& loop) {
  const GainCurve& curve = loop.curve;
  const GainCurve::Hinge& hinge = curve.hinges.at(0);
  const double knee = curve.knee.value;
  const int smoothed = static_cast<int>(loop.smoothed);
  std::vector<double> slots{0.0,
                            loop.squared ? 1.0 : 0.0,
                            (hinge.corner + curve.reference).value,
                            hinge.slope,
                            knee / 2.0,
                            knee > 1e-6 ? 0.5 / knee : 0.0,
                            -curve.range.value,
                            static_cast<double>(smoothed)};
  pack(loop.window, slots);
  pack(loop.follower, slots);
  add(route, (loop.follower.kind == Follower::Kind::Decoupled ? DecoupledLoop : BranchingLoop) + smoothed, 0, slots);
}

Lanes::Group& Lanes::add(Route route, int kernel, std::size_t pass, const std::vector<double>& slots) {
  auto group = std::ranges::find_if(
      groups_, [&](const Group& g) { return g.kernel == kernel && g.pass == pass && g.count < kVectorFrames; });
  if (group == groups_.end())
    group = groups_.insert(std::ranges::find_if(groups_, [&](const Group& g) { return g.pass > pass; }),
                           Group{.kernel = kernel, .pass = pass, .slots = Buffer{slots.size(), kVectorFrames}});
  // The unused lanes of a vector repeat the last lane, and so store the same values in the same place.
  for (std::size_t lane = group->count++; lane < kVectorFrames; ++lane) {
    group->routes[lane] = route;
    for (std::size_t s = 0; s < slots.size(); ++s) group->slots[s][lane] = static_cast<float>(slots[s]);
  }
  return *group;
}

void Lanes::process(ConstBlock in, Block out) {
  for (Group& group : groups_) {
    const ConstBlock from = group.pass == 0 ? in : ConstBlock{out};
    if (group.alongTime.empty() || !blockCascadesPay()) {
      HWY_DYNAMIC_DISPATCH(groupKernel)(group, from, out);
      continue;
    }
    for (std::size_t lane = 0; lane < group.count; ++lane)
      runBlockCascade(group.alongTime[lane], from[group.routes[lane].from], out[group.routes[lane].to]);
  }
}

}  // namespace bandpress
#endif
