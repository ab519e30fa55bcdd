#include <gtest/gtest.h>
#include <numeric>
#include <random>

#include "support/talk.h"
#include "talk/steps/sweep.h"

namespace bandpress::test {

namespace {

StepValues drawn(std::size_t count) {
  std::mt19937 random{1};
  StepValues values(count);
  for (double& value : values) value = static_cast<double>(random() % 1000);
  return values;
}

TEST(StepValues, WindowsAreThoseOfABruteForceTwin) {
  for (const std::size_t count : {1, 2, 7, 50}) {
    const StepValues values = drawn(count);
    for (const std::size_t reach : {0, 1, 3, 24, 60}) {
      for (std::size_t i = 0; i < count; ++i) {
        const StepValues near(values.data() + i - std::min(i, reach), values.data() + std::min(count, i + reach + 1));
        const double sum = std::accumulate(near.begin(), near.end(), 0.0);
        EXPECT_EQ(highestAround(values, reach)[i], std::ranges::max(near));
        EXPECT_EQ(lowestAround(values, reach)[i], std::ranges::min(near));
        EXPECT_EQ(sumAround(values, reach)[i], sum);
        EXPECT_DOUBLE_EQ(meanAround(values, reach)[i], sum / static_cast<double>(near.size()));
      }
    }
  }
}

TEST(StepValues, OpeningTakesOffShortPeaksEvenAtTheEndsAndKeepsAnEdge) {
  EXPECT_EQ(opened({9, 9, 1, 1, 8, 8, 1, 5, 5, 5, 1, 9}, 1), (StepValues{1, 1, 1, 1, 1, 1, 1, 5, 5, 5, 1, 1}));
  EXPECT_EQ(opened({4, 2, 3}, 10), (StepValues{2, 2, 2}));
}

Course courseOf(const StepValues& values, CourseGrid grid) {
  Course course{1, grid, inMemory};
  for (const double value : values) course.add(std::vector{static_cast<float>(value)});
  course.flush();
  return course;
}

TEST(Course, IsAStraightLineBetweenItsValuesAndFlatBeyondThem) {
  const StepValues values = drawn(1000);
  const Course course = courseOf(values, {30, 50});
  const auto expected = [&](FrameCount frame) {
    const double place = std::clamp(static_cast<double>(frame - 30) / 50.0, 0.0, 999.0);
    const auto index = std::min<std::size_t>(static_cast<std::size_t>(place), 998);
    return std::lerp(values[index], values[index + 1], place - static_cast<double>(index));
  };
  for (const std::size_t stride : {1, 8, 128}) {
    CourseReader reader{course, 37 * stride};
    Buffer out{1, 37 + kVectorFrames};
    for (const FrameCount first : {-9000, -20, 500, 501, 30000, 49900, 60000}) {
      reader.cover(first, 37 * stride);
      reader.draw(0, first, stride, out[0].first(37), 2.0F);
      for (std::size_t i = 0; i < 37; ++i) {
        const FrameCount frame = first + static_cast<FrameCount>(i * stride);
        EXPECT_NEAR(out[0][i], 2.0 * expected(frame), 1e-3) << frame;
        EXPECT_NEAR(reader.at(0, frame), expected(frame), 1e-9) << frame;
      }
    }
  }
}

TEST(Sweep, ChunksWithTheirMarginsGiveWhatTheWholeDoes) {
  const StepValues values = drawn(1000);
  const Course course = courseOf(values, {5, 10});
  StepValues found;
  sweep(course, &course, {170, 20}, [&](const Passage& passage) {
    EXPECT_EQ(passage.beside(0), passage.row(0));
    const StepValues sums = sumAround(passage.row(0), 20);
    found.insert(found.end(), sums.data() + passage.first(), sums.data() + passage.end());
  });
  EXPECT_EQ(found, sumAround(values, 20));
}

}  // namespace

}  // namespace bandpress::test
