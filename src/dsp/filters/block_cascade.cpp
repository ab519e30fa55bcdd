#include "dsp/filters/block_cascade.h"

#include <array>

#include "dsp/filters/section_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/filters/block_cascade.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

// The first row has a vector for each cause, inputs and then states: what it adds to each output. The second has what
// it adds to each state, as an increment, which keeps low filters accurate. The third starts with the state.

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

using States = hn::CappedTag<float, 8>;

/// In two sums, so that neither waits for its last addition.
template <std::size_t kCount, class D>
HWY_INLINE hn::Vec<D> weightedSum(D d, const float* causes, const float* weights) {
  auto even = hn::Zero(d);
  auto odd = hn::Zero(d);
#pragma GCC unroll 8
  for (std::size_t c = 0; c < kCount; c += 2) {
    even = hn::MulAdd(hn::Set(d, causes[c]), hn::Load(d, weights + c * kVectorFrames), even);
    odd = hn::MulAdd(hn::Set(d, causes[c + 1]), hn::Load(d, weights + (c + 1) * kVectorFrames), odd);
  }
  return even + odd;
}

template <std::size_t kStates>
void runAs(Block cascade, ConstRow in, Row out) {
  constexpr std::size_t kOfStates = kVectorFrames * kVectorFrames;
  const Floats d;
  const States narrow;
  const float* toOutputs = cascade[0].data();
  const float* toStates = cascade[1].data();
  float* state = cascade[2].data();
  for (std::size_t at = 0; at < in.size(); at += kVectorFrames) {
    const auto change = weightedSum<kVectorFrames>(narrow, &in[at], toStates) +
                        weightedSum<kStates>(narrow, state, toStates + kOfStates);
    // An output depends on no later input, so in place the last vector goes first.
    for (std::size_t lane = kVectorFrames; lane > 0;) {
      lane -= kWidth;
      hn::StoreU(weightedSum<kVectorFrames>(d, &in[at], toOutputs + lane) +
                     weightedSum<kStates>(d, state, toOutputs + kOfStates + lane),
                 d, &out[at + lane]);
    }
    hn::Store(hn::Load(narrow, state) + change, narrow, state);
  }
}

bool paysKernel() { return hn::MaxLanes(States{}) == 8; }

void blockKernel([[maybe_unused]] Block cascade, [[maybe_unused]] ConstRow in, [[maybe_unused]] Row out) {
  if constexpr (hn::MaxLanes(States{}) == 8) {
    const std::size_t states = cascade.frames() / kVectorFrames - kVectorFrames;
    (states == 2 ? runAs<2> : states == 4 ? runAs<4> : runAs<6>)(cascade, in, out);
  }
}

void preciseKernel(const double* weights, Row row, PreciseCascade::State& state) {
  constexpr std::size_t kFrames = PreciseCascade::kFrames;
  constexpr std::size_t kCauses = kFrames + std::tuple_size_v<PreciseCascade::State>;
  const hn::CappedTag<double, 4> d;
  constexpr std::size_t kLanes = hn::MaxLanes(hn::CappedTag<double, 4>{});
  for (std::size_t at = 0; at < row.size(); at += kFrames) {
    hn::Vec<decltype(d)> sums[kCauses / kLanes];
#pragma GCC unroll 12
    for (auto& sum : sums) sum = hn::Zero(d);
#pragma GCC unroll 12
    for (std::size_t c = 0; c < kCauses; ++c) {
      const auto cause = hn::Set(d, c < kFrames ? static_cast<double>(row[at + c]) : state[c - kFrames]);
#pragma GCC unroll 12
      for (std::size_t v = 0; v < kCauses / kLanes; ++v)
        sums[v] = hn::MulAdd(cause, hn::LoadU(d, weights + c * kCauses + v * kLanes), sums[v]);
    }
#pragma GCC unroll 12
    for (std::size_t first = 0; first < kCauses; first += kLanes) {
      const hn::Rebind<float, decltype(d)> narrow;
      if (first < kFrames)
        hn::StoreU(hn::DemoteTo(narrow, sums[first / kLanes]), narrow, &row[at + first]);
      else
        hn::StoreU(hn::LoadU(d, &state[first - kFrames]) + sums[first / kLanes], d, &state[first - kFrames]);
    }
  }
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(paysKernel);
HWY_EXPORT(blockKernel);
HWY_EXPORT(preciseKernel);

Buffer blockCascade(std::span<const Section> sections) {
  const std::size_t causes = kVectorFrames + 2 * sections.size();
  Buffer cascade{3, causes * kVectorFrames};
  for (std::size_t cause = 0; cause < causes; ++cause) {
    std::array<double, kVectorFrames> before{};
    if (cause >= kVectorFrames) before[cause - kVectorFrames] = 1.0;
    std::array state = before;
    for (std::size_t n = 0; n < kVectorFrames; ++n)
      cascade[0][cause * kVectorFrames + n] = static_cast<float>(stepCascade(sections, n == cause ? 1.0 : 0.0, state));
    for (std::size_t s = 0; s < state.size(); ++s)
      cascade[1][cause * kVectorFrames + s] = static_cast<float>(state[s] - before[s]);
  }
  return cascade;
}

bool blockCascadesPay() { return HWY_DYNAMIC_DISPATCH(paysKernel)(); }

void runBlockCascade(Buffer& cascade, ConstRow in, Row out) {
  HWY_DYNAMIC_DISPATCH(blockKernel)(cascade.block(), in, out);
}

PreciseCascade::PreciseCascade(const std::array<Section, 2>& sections) : sections_{sections} {
  for (std::size_t cause = 0; cause < kFrames + std::tuple_size_v<State>; ++cause) {
    State before{};
    if (cause >= kFrames) before[cause - kFrames] = 1.0;
    State state = before;
    for (std::size_t n = 0; n < kFrames; ++n) weights_.push_back(stepCascade(sections, n == cause ? 1.0 : 0.0, state));
    for (std::size_t s = 0; s < state.size(); ++s) weights_.push_back(state[s] - before[s]);
  }
}

void PreciseCascade::run(Row row, State& state) const {
  const std::size_t whole = row.size() / kFrames * kFrames;
  HWY_DYNAMIC_DISPATCH(preciseKernel)(weights_.data(), row.first(whole), state);
  for (float& sample : row.subspan(whole)) sample = static_cast<float>(stepCascade(sections_, sample, state));
}

}  // namespace bandpress
#endif
