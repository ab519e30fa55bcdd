#include "dsp/filters/filtered_energy.h"

#include <algorithm>
#include <numeric>

#include "dsp/filters/section_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/filters/filtered_energy.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bandpress::HWY_NAMESPACE {

constexpr std::size_t kStates = FilteredEnergy::kStates;

/// Four values times four rows of the matrix, from this column on. Short sums can run side by side.
template <class D>
HWY_INLINE hn::Vec<D> fourTerms(D d, const float* values, ConstBlock matrix, std::size_t row, std::size_t column) {
  auto sum = hn::Set(d, values[0]) * hn::Load(d, &matrix[row][column]);
#pragma GCC unroll 3
  for (std::size_t i = 1; i < 4; ++i)
    sum = hn::MulAdd(hn::Set(d, values[i]), hn::Load(d, &matrix[row + i][column]), sum);
  return sum;
}

template <class D>
HWY_INLINE hn::Vec<D> product(D d, const float* in, const float* state, ConstBlock matrix, std::size_t column) {
  const auto early = fourTerms(d, in, matrix, 0, column) + fourTerms(d, in + 4, matrix, 4, column);
  const auto late = fourTerms(d, in + 8, matrix, 8, column) + fourTerms(d, in + 12, matrix, 12, column);
  return (early + late) + fourTerms(d, state, matrix, kVectorFrames, column);
}

void energyKernel(ConstRow row, ConstBlock matrix, FilteredEnergy::Progress& progress) {
  const Floats d;
  const hn::CappedTag<float, kStates> ds;
  FilteredEnergy::Progress now = progress;
  for (std::size_t at = 0; at < row.size(); at += kVectorFrames) {
    const std::array<float, kStates> state = now.state;
    for (std::size_t lane = 0; lane < kStates; lane += hn::Lanes(ds))
      hn::StoreU(product(ds, &row[at], state.data(), matrix, kVectorFrames + lane), ds, &now.state[lane]);
    for (std::size_t lane = 0; lane < kVectorFrames; lane += kWidth) {
      const Vector y = product(d, &row[at], state.data(), matrix, lane);
      hn::StoreU(hn::MulAdd(y, y, hn::LoadU(d, &now.sums[lane])), d, &now.sums[lane]);
    }
  }
  progress = now;
}

}  // namespace bandpress::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandpress {

HWY_EXPORT(energyKernel);

FilteredEnergy::FilteredEnergy(const Cascade& cascade)
    : cascade_{cascade}, matrix_{kVectorFrames + kStates, kVectorFrames + kStates} {
  for (std::size_t cause = 0; cause < kVectorFrames + kStates; ++cause) {
    State state{};
    if (cause >= kVectorFrames) state[cause - kVectorFrames] = 1.0;
    for (std::size_t n = 0; n < kVectorFrames; ++n)
      matrix_[cause][n] = static_cast<float>(stepCascade(cascade_, n == cause ? 1.0 : 0.0, state));
    for (std::size_t s = 0; s < kStates; ++s) matrix_[cause][kVectorFrames + s] = static_cast<float>(state[s]);
  }
}

void FilteredEnergy::add(ConstRow row) {
  while (!row.empty()) {
    std::size_t count = row.size() / kVectorFrames * kVectorFrames;
    ConstRow vectors = row.first(count);
    if (waitingCount_ > 0 || count == 0) {
      count = std::min(row.size(), kVectorFrames - waitingCount_);
      std::copy_n(row.data(), count, &waiting_[waitingCount_]);
      waitingCount_ = (waitingCount_ + count) % kVectorFrames;
      vectors = waitingCount_ == 0 ? ConstRow{waiting_} : ConstRow{};
    }
    HWY_DYNAMIC_DISPATCH(energyKernel)(vectors, matrix_.block(), progress_);
    row = row.subspan(count);
  }
}

/// Also gives the state that follows the waiting inputs.
double FilteredEnergy::sumFrom(State& state) const {
  std::ranges::copy(progress_.state, state.begin());
  double sum = std::accumulate(progress_.sums.begin(), progress_.sums.end(), 0.0);
  for (std::size_t n = 0; n < waitingCount_; ++n) {
    const double y = stepCascade(cascade_, waiting_[n], state);
    sum += y * y;
  }
  return sum;
}

double FilteredEnergy::sum() const {
  State state{};
  return sumFrom(state);
}

double FilteredEnergy::take() {
  constexpr double kNegligible = 1e-18;  // in silence the state would go on to denormal numbers, which are slow
  State state{};
  const double sum = sumFrom(state);
  progress_ = {};
  waitingCount_ = 0;
  for (std::size_t s = 0; s < kStates; ++s)
    if (std::abs(state[s]) > kNegligible) progress_.state[s] = static_cast<float>(state[s]);
  return sum;
}

}  // namespace bandpress
#endif
