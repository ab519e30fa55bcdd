#include "bandpress/dynamics/strip.h"

#include <gtest/gtest.h>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "bandpress/dynamics/conflicts.h"
#include "bandpress/dynamics/curve.h"

#include "support/signals.h"

namespace bandpress::test {

namespace {

using std::numbers::pi;

constexpr Hertz kRate{16000.0};
constexpr Seconds kSecond{1.0};

/// What one cell makes of its key, in dB.
struct Course {
  Signal level, gain;

  Course(const Cell& cell, const Channels& rows) {
    const std::size_t frames = rows[0].size();
    Buffer key{rows.size(), frames};
    for (std::size_t row = 0; row < rows.size(); ++row) std::ranges::copy(rows[row], key[row].begin());
    Buffer out{3, frames};
    Strip{{cell}, kRate}.process(key.block(), {out.block().rows(0, 1), out.block().rows(1, 1), out.block().rows(2, 1)},
                                 {});
    for (std::size_t n = 0; n < frames; ++n) {
      level.push_back(toDecibels(out[0][n]).value);
      gain.push_back(toDecibels(out[2][n]).value);
    }
  }
  Course(const Dynamics& dynamics, const std::vector<float>& key) : Course{Cell{dynamics, {Ear{{0}}}}, {key}} {}

  [[nodiscard]] double gainAfter(Seconds time) const { return gain[framesIn(time, kRate) - 1]; }
};

std::vector<float> steady(Decibels level, Seconds length = kSecond) {
  return std::vector<float>(framesIn(length, kRate), static_cast<float>(toLinear(level)));
}

/// Takes 10 dB off a key at 0 dB.
Dynamics halving() { return {.mode = Mode::Compress, .threshold = {-20.0}, .ratio = 2.0}; }

double gainAt(const Dynamics& dynamics, double level) { return staticCurve(dynamics).gainAt({level}).value; }

TEST(Curve, ARatioOfFourLetsOneDecibelInFourThrough) {
  const Dynamics d{.mode = Mode::Compress, .threshold = {-20.0}, .ratio = 4.0};
  EXPECT_EQ(gainAt(d, -20.0), 0.0);
  EXPECT_NEAR(-8.0 + gainAt(d, -8.0), -17.0, 1e-9);
}

TEST(Curve, AKneeStartsHalfItsWidthEarlyAndCutsAnEighthOfItAtTheThreshold) {
  const Dynamics d{.mode = Mode::Limit, .threshold = {-20.0}, .knee = {8.0}};
  EXPECT_EQ(gainAt(d, -24.0), 0.0);
  EXPECT_NEAR(gainAt(d, -20.0), -1.0, 1e-9);
  EXPECT_NEAR(gainAt(d, -16.0), -4.0, 1e-9);
}

TEST(Curve, AnExpanderDeepensWhatIsQuietDownToItsRange) {
  const Dynamics d{.mode = Mode::Expand, .threshold = {-20.0}, .ratio = 3.0, .range = Decibels{30.0}};
  EXPECT_NEAR(gainAt(d, -25.0), -10.0, 1e-9);
  EXPECT_EQ(gainAt(d, -80.0), -30.0);
}

TEST(Curve, ManyPointsAreEachMet) {
  Dynamics d{.mode = Mode::Curve, .attack = {}, .release = {}};
  for (int point = 0; point < 11; ++point) d.points.push_back({{-70.0 + 7.0 * point}, {-60.0 + 0.5 * point * point}});
  for (const CurvePoint& point : d.points)
    EXPECT_NEAR(Course(d, steady(point.in, {0.1})).gain.back(), (point.out - point.in).value, 1e-3);
}

TEST(Detector, ASineReadsItsPeakItsRmsOrItsMean) {
  const auto sine = tone({101.0}, 1.0, kSecond, kRate);
  const auto reading = [&](DetectorType type) {
    Dynamics d = halving();
    d.detector = {.type = type, .window = Window::Rectangular, .length = kSecond};
    return std::ranges::max(Course(d, sine).level);
  };
  EXPECT_NEAR(reading(DetectorType::Peak), 0.0, 0.001);
  EXPECT_NEAR(reading(DetectorType::Rms), toDecibels(std::sqrt(0.5)).value, 0.001);
  EXPECT_NEAR(reading(DetectorType::Average), toDecibels(2.0 / pi).value, 0.001);
}

TEST(Detector, TheEnvelopeOfASineHasNoRipple) {
  Dynamics d = halving();
  d.detector.type = DetectorType::Hilbert;
  const auto wave = tone({40.0}, 0.5, {2.0}, kRate);
  const auto quarter = wave.begin() + 100;
  const Course course{{d, {Ear{{0}, {1}}}}, {{wave.begin(), wave.begin() + 1600}, {quarter, quarter + 1600}}};
  const auto [least, most] = std::ranges::minmax(course.level);
  EXPECT_NEAR(least, -6.0206, 0.001);
  EXPECT_NEAR(most, -6.0206, 0.001);
}

TEST(Detector, OneSilentChannelOfTwoCostsNothingThreeOrSixDecibelsByTheLink) {
  const Channels key{steady({0.0}), silence(kSecond, kRate)};
  const std::vector<Ear> ears{Ear{{0}}, Ear{{1}}};
  EXPECT_NEAR(Course({.dynamics = halving(), .ears = ears}, key).level.back(), 0.0, 1e-4);
  EXPECT_NEAR(Course({.dynamics = halving(), .ears = ears, .linksByRms = true}, key).level.back(), -3.0103, 1e-4);
  EXPECT_NEAR(Course({.dynamics = halving(), .ears = ears, .linksByAverage = true}, key).level.back(), -6.0206, 1e-4);
}

TEST(Timing, OneTimeConstantCoversSixtyThreePercentOfAStep) {
  const Course course{halving(), joined({steady({0.0}), silence(kSecond, kRate)})};
  EXPECT_NEAR(course.gainAfter(milliseconds(10.0)), -10.0 * (1.0 - 1.0 / M_E), 0.001);
  EXPECT_NEAR(course.gainAfter(milliseconds(1100.0)), -10.0 / M_E, 0.001);
}

TEST(Timing, ARiseTimeRunsFromTenToNinetyPercent) {
  Dynamics d = halving();
  d.convention = TimeConvention::Rise10To90;
  d.attack = milliseconds(100.0);
  const Signal gain = Course{d, steady({0.0})}.gain;
  const auto rising = std::ranges::count_if(gain, [](double g) { return g < -1.0 && g > -9.0; });
  EXPECT_NEAR(inMilliseconds(durationOf(rising, kRate)), 100.0, 0.2);
}

TEST(Timing, FeedbackSettlesWhereFeedforwardDoesButSoonerByItsRatio) {
  Dynamics d = halving();
  d.topology = Topology::Feedback;
  const Course course{d, steady({0.0})};
  EXPECT_NEAR(course.gain.back(), -10.0, 0.001);
  EXPECT_NEAR(course.gainAfter(milliseconds(5.0)), -10.0 * (1.0 - 1.0 / M_E), 0.1);
}

TEST(Timing, AGateWithHysteresisStaysAsItIsBetweenItsTwoLevels) {
  const Dynamics gate{.mode = Mode::Gate, .threshold = {-20.0}, .hysteresis = {6.0}, .release = milliseconds(10.0)};
  const Course course{gate, joined({steady({-23.0}), steady({-19.0}), steady({-23.0}), steady({-27.0})})};
  EXPECT_NEAR(course.gainAfter({1.0}), -80.0, 0.001);
  EXPECT_NEAR(course.gainAfter({3.0}), 0.0, 0.001);
  EXPECT_NEAR(course.gainAfter({4.0}), -80.0, 0.001);
}

TEST(Prominence, TheSmallerOfTheTwoMarginsCounts) {
  const Dynamics d{.mode = Mode::Limit, .threshold = {-40.0}, .prominence = Decibels{6.0}};
  const auto gainBeside = [&](double others) {
    const Cell cell{.dynamics = d, .ears = {Ear{{0}}}, .rivals = {Ear{{1}}}};
    return Course(cell, {steady({-20.0}), steady({others})}).gain.back();
  };
  EXPECT_NEAR(gainBeside(-10.0), 0.0, 0.001);
  EXPECT_NEAR(gainBeside(-30.0), -4.0, 0.001);
  EXPECT_NEAR(gainBeside(-90.0), -20.0, 0.001);
}

TEST(Prominence, TheZerosOfALouderLowToneAreNotTakenForPauses) {
  const Dynamics d{.mode = Mode::Limit, .threshold = {-40.0}, .release = milliseconds(5.0), .prominence = Decibels{}};
  const Cell cell{.dynamics = d, .ears = {Ear{{0}}}, .rivals = {Ear{{1}}}};
  const Signal gain = Course(cell, {steady({-20.0}), tone({80.0}, 0.2, kSecond, kRate)}).gain;
  EXPECT_GT(*std::min_element(gain.begin() + 1600, gain.end()), -0.001);
}

TEST(Prominence, IsRefusedWithoutAThresholdOrOtherBandsToHear) {
  std::vector<Dynamics> designs(3, halving());
  designs[0] = {.mode = Mode::Curve, .points = {{{-40.0}, {-40.0}}, {{0.0}, {-10.0}}}};
  designs[1].key = KeySource::SidechainWideband;
  designs[2].topology = Topology::Feedback;
  for (Dynamics& d : designs) {
    EXPECT_TRUE(conflictsIn(d).empty());
    d.prominence = Decibels{};
    ASSERT_EQ(conflictsIn(d).size(), 1U);
    EXPECT_EQ(conflictsIn(d)[0].key, "prominence_db");
  }
}

}  // namespace

}  // namespace bandpress::test
