#include "bandpress/report/trace.h"

#include <gtest/gtest.h>
#include <numeric>

namespace bandpress {

namespace {

TEST(Trace, ARecordingLongerThanExpectedStillFitsItsColumns) {
  constexpr std::size_t kColumns = 7;
  constexpr std::size_t kFrames = 1000;
  constexpr std::size_t kBlockFrames = 25;
  Buffer ramp{1, kFrames};
  std::iota(ramp[0].begin(), ramp[0].end(), 0.0F);
  Trace trace{20, kColumns};
  for (std::size_t at = 0; at < kFrames; at += kBlockFrames) trace.add(ramp.block().frames(at, kBlockFrames));

  const std::size_t width = trace.framesPerColumn();
  ASSERT_EQ(trace.columns().size(), roundUp(kFrames, width) / width);
  EXPECT_LE(trace.columns().size(), kColumns);
  for (std::size_t c = 0; c < trace.columns().size(); ++c) {
    EXPECT_EQ(trace.columns()[c].least, static_cast<float>(c * width));
    EXPECT_EQ(trace.columns()[c].most, static_cast<float>(std::min(kFrames, (c + 1) * width) - 1));
  }
}

}  // namespace

}  // namespace bandpress
