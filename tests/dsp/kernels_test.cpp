#include <gtest/gtest.h>
#include <algorithm>
#include <numeric>
#include <random>

#include "bandpress/dsp/convolver.h"
#include "bandpress/dsp/delay.h"
#include "bandpress/dsp/interleave.h"
#include "bandpress/dsp/sliding_window.h"
#include "bandpress/dsp/targets.h"

#include "dsp/rows/metering.h"

namespace bandpress::test {

namespace {

class Kernels : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { useSimdTarget(GetParam()); }
  void TearDown() override { useSimdTarget(simdTargets().front()); }

  Buffer noise(std::size_t rows, std::size_t frames) {
    Buffer buffer{rows, frames};
    for (std::size_t row = 0; row < rows; ++row)
      for (float& sample : buffer[row]) sample = std::uniform_real_distribution<float>{0.0F, 1.0F}(random_);
    return buffer;
  }

 private:
  std::mt19937 random_{1};
};

TEST_P(Kernels, TheSecondDifferencesOfCubesAreSixTimesTheirRoots) {
  Buffer rows{2, 66};
  for (std::size_t n = 0; n < 66; ++n) rows[0][n] = static_cast<float>(n * n * n);
  takeSecondDifferences(rows[0].data(), &rows[0][1], &rows[0][2], rows[1].first(64));
  for (std::size_t n = 0; n < 66; ++n) EXPECT_EQ(rows[1][n], n < 64 ? 6.0F * static_cast<float>(n + 1) : 0.0F) << n;
}

TEST_P(Kernels, SumsOfWholeNumbersAndTheirSquaresAreExactAtAnyLength) {
  std::vector<float> numbers(10007);
  std::iota(numbers.begin(), numbers.end(), 1.0F);
  for (const double n : {0, 1, 3, 15, 16, 17, 47, 10007}) {
    const Sums sums = sumsOf({numbers.data(), static_cast<std::size_t>(n)});
    EXPECT_EQ(sums.samples, n * (n + 1) / 2);
    EXPECT_EQ(sums.squares, n * (n + 1) * (2 * n + 1) / 6);
  }
}

TEST_P(Kernels, InterleavingPlacesEverySampleAndTouchesNothingElse) {
  for (const std::size_t rows : {1, 2, 3, 4, 5, 6, 7, 9}) {
    for (const std::size_t frames : {0, 1, 3, 4, 7, 16, 37}) {
      const Buffer source = noise(rows, frames);
      std::vector<float> expected(rows * frames + 1, -1.0F);
      std::vector<float> actual = expected;
      for (std::size_t i = 0; i < rows * frames; ++i) expected[i] = source[i % rows][i / rows];
      interleave(source.block(), actual.data());
      EXPECT_TRUE(actual == expected) << rows << " x " << frames;

      Buffer back{rows, frames + 1};
      deinterleave(actual.data(), back.block().frames(0, frames));
      for (std::size_t row = 0; row < rows; ++row) {
        EXPECT_TRUE(std::equal(source[row].begin(), source[row].end(), back[row].begin())) << rows << " x " << frames;
        EXPECT_EQ(back[row].back(), 0.0F);
      }
    }
  }
}

TEST_P(Kernels, ADelayMovesEverySampleByItsLength) {
  for (const std::size_t length : {0, 1, 19, 64, 150}) {
    const Buffer source = noise(1, 400);
    Buffer audio{1, 400};
    copy(source.block(), audio.block());
    Delay delay{1, length};
    for (std::size_t at = 0; at < 400; at += 80) delay.process(audio.block().frames(at, 80));
    for (std::size_t n = 0; n < 400; ++n) ASSERT_EQ(audio[0][n], n < length ? 0.0F : source[0][n - length]) << length;
  }
}

TEST_P(Kernels, ASlidingWindowHoldsExactlyItsLastSamples) {
  for (const std::size_t length : {1, 15, 16, 17, 100}) {
    const Buffer source = noise(1, 640);
    Buffer results{2, 640};
    for (const std::size_t row : {0, 1}) copy(source.block(), results.block().rows(row, 1));
    SlidingWindow{SlidingWindow::Kind::Maximum, length}.process(results[0]);
    SlidingWindow{SlidingWindow::Kind::Mean, length}.process(results[1]);
    for (std::size_t end = 1; end <= 640; ++end) {
      const ConstRow window = source[0].first(end).last(std::min(end, length));
      ASSERT_EQ(results[0][end - 1], *std::max_element(window.begin(), window.end())) << length;
      ASSERT_NEAR(results[1][end - 1], std::accumulate(window.begin(), window.end(), 0.0) / length, 1e-6) << length;
    }
  }
}

TEST_P(Kernels, FastConvolutionIsTheDirectSum) {
  constexpr std::size_t kOrder = 20;
  const Buffer taps = noise(3, kOrder + 1);
  std::vector<Taps> filters(3);
  for (std::size_t f = 0; f < filters.size(); ++f) filters[f].assign(taps[f].begin(), taps[f].end());
  // Shorter than one of the transform's sixteen parts, most of a power of two, and five quarters of one.
  for (const std::size_t hop : {48, 8160, 9008}) {
    const FirSet set{filters, hop};
    const Buffer window = noise(1, kOrder + hop);
    Buffer out{filters.size(), hop};
    FirSet::Workspace workspace = set.workspace();
    set.apply(window[0], workspace, out.block());
    for (std::size_t f = 0; f < filters.size(); ++f)
      for (std::size_t n = 0; n < hop; ++n)
        ASSERT_NEAR(out[f][n], std::inner_product(filters[f].rbegin(), filters[f].rend(), &window[0][n], 0.0), 1e-5)
            << hop;
  }
}

INSTANTIATE_TEST_SUITE_P(EveryTarget, Kernels, testing::ValuesIn(simdTargets()));

}  // namespace

}  // namespace bandpress::test
