#include <gtest/gtest.h>
#include <algorithm>

#include "bandpress/engine/run.h"

#include "support/limiter_twin.h"
#include "support/standards.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{48000.0};
constexpr Decibels kCeiling{-1.0};

Settings limiter(LimiterType type) { return {.output = {.ceiling = kCeiling, .limiter = type}}; }

class Limiters : public testing::TestWithParam<LimiterType> {
 protected:
  static Channels limited(const Channels& audio, Hertz rate = kRate, const RunOptions& options = {}) {
    return process(limiter(GetParam()), audio, rate, options);
  }

  /// Loud noise, a loud low tone and a lone peak, with a rest long enough for any release.
  static Channels programme(Hertz rate) {
    Channels audio = scaled(recordedBursts(2, framesIn({0.3}, rate), rate), {9.0});
    for (auto& channel : audio)
      channel = joined({channel, tone({200.0}, 0.1, {2.0}, rate), tone({40.0}, 2.0, {0.15}, rate),
                        impulse(900, 1800, 3.0F), tone({200.0}, 0.1, {0.1}, rate)});
    return audio;
  }
};

TEST_P(Limiters, LeaveAudioBelowTheCeilingUntouched) {
  for (const double amplitude : {0.1, 0.75, 0.885}) {
    const Channels audio{tone({1000.0}, amplitude, {0.3}, kRate)};
    EXPECT_TRUE(limited(audio) == audio) << amplitude;
  }
}

TEST_P(Limiters, HoldTheTruePeakAtTheCeiling) {
  std::vector<float> quarterRate(8000);
  for (std::size_t n = 0; n < quarterRate.size(); ++n) quarterRate[n] = n % 4 < 2 ? 0.85F : -0.85F;
  const Channels signals{impulse(3000, 8000, 4.0F),
                         quarterRate,
                         tone({50.0}, 3.0, {0.16}, kRate),
                         tone({19000.0}, 2.0, {0.16}, kRate),
                         scaled(recordedBursts(1, 16000, kRate), {3.0})[0],
                         scaled(recordedBursts(1, 16000, kRate), {24.0})[0]};
  for (const Hertz rate : {Hertz{8000.0}, kRate})
    for (std::size_t i = 0; i < signals.size(); ++i)
      EXPECT_NEAR(truePeak(limited({signals[i]}, rate)[0]).value, kCeiling.value, 0.05) << i << " at " << rate.value;
}

TEST_P(Limiters, HoldTheSignalsOfEbuTech3341AtTheCeiling) {
  for (const TruePeakCase& signal : ebuTruePeakCases())
    for (const Decibels over : {Decibels{1.0}, Decibels{6.0}, Decibels{20.0}})
      EXPECT_NEAR(truePeak(limited(scaled({signal.samples}, kCeiling + over - signal.truePeak))[0]).value,
                  kCeiling.value, 0.05)
          << "case " << signal.number << ", " << over.value << " dB over";
}

TEST_P(Limiters, GiveAllChannelsOneGain) {
  const Channels loud = scaled(bursts(1, 9000, kRate), {12.0});
  const Channels result = limited({scaled(loud, {-30.0})[0], loud[0]});
  EXPECT_LT(residual(scaled({result[0]}, {30.0}), {result[1]}).value, -120.0);
}

TEST_P(Limiters, AgreeWithTheirTwin) {
  for (const Hertz rate : {Hertz{8000.0}, Hertz{44100.0}}) {
    const Channels audio = programme(rate);
    EXPECT_LT(residual(limited(audio, rate), twin::limit(limiter(GetParam()).output, audio, rate)).value, -100.0)
        << rate.value;
  }
}

TEST_P(Limiters, GiveTheSameBitsForAnyBlockSizeAndThreadCount) {
  const Channels audio = programme(kRate);
  const Channels expected = limited(audio);
  for (const std::size_t frames : {1U, 7000U, 50000U})
    for (const std::size_t threads : {1U, 3U})
      EXPECT_TRUE(limited(audio, kRate, {.threads = threads, .blockFrames = frames}) == expected) << frames;
}

INSTANTIATE_TEST_SUITE_P(Both, Limiters, testing::Values(LimiterType::Classic, LimiterType::Symmetric),
                         [](const auto& test) { return test.index == 0 ? "Classic" : "Symmetric"; });

TEST(SymmetricLimiter, OnlyTurnsASteadyLowToneDown) {
  const auto middle = [](const Channels& audio) { return Channels{{&audio[0][9600], &audio[0][19200]}}; };
  for (const double frequency : {20.0, 31.0, 50.0, 120.0}) {
    const Channels audio{tone({frequency}, toLinear(kCeiling + Decibels{6.0}), {0.6}, kRate)};
    const Channels result = process(limiter(LimiterType::Symmetric), audio, kRate);
    // The limiter keeps 0.01 dB below the ceiling.
    EXPECT_LT(residual(middle(result), middle(scaled(audio, {-6.01}))).value, -90.0) << frequency;
  }
}

TEST(SymmetricLimiter, LeavesAHoleOfFiveMillisecondsAroundALonePeak) {
  constexpr std::size_t kPeak = 12000;
  const Channels audio{std::vector<float>(2 * kPeak, 0.25F), impulse(kPeak, 2 * kPeak, 2.0F)};
  const std::vector<float> bed = process(limiter(LimiterType::Symmetric), audio, kRate)[0];
  const auto touched = std::ranges::count_if(bed, [](float sample) { return sample != 0.25F; });
  EXPECT_NEAR(inMilliseconds(durationOf(touched, kRate)), 5.0, 0.2);
}

TEST(SymmetricLimiter, TreatsAudioPlayedBackwardsAlike) {
  const auto reversed = [](Channels audio) {
    std::ranges::reverse(audio[0]);
    return audio;
  };
  const Settings settings = limiter(LimiterType::Symmetric);
  const Channels audio = scaled(recordedBursts(1, 24000, kRate), {9.0});
  // A crest between two frames is counted to the earlier one, so the two gains may be a frame apart.
  EXPECT_LT(residual(reversed(process(settings, reversed(audio), kRate)), process(settings, audio, kRate)).value,
            -55.0);
}

}  // namespace

}  // namespace bandpress::test
