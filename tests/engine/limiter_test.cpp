#include <gtest/gtest.h>
#include <algorithm>
#include <array>
#include <random>

#include "bandpress/dsp/targets.h"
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

class GainLimiters : public Limiters {};

TEST_P(GainLimiters, AgreeWithTheirTwin) {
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

std::string nameOf(const testing::TestParamInfo<LimiterType>& test) {
  return std::array{"Classic", "Symmetric", "Masking"}[test.index];
}

INSTANTIATE_TEST_SUITE_P(All, Limiters,
                         testing::Values(LimiterType::Classic, LimiterType::Symmetric, LimiterType::Masking), nameOf);
INSTANTIATE_TEST_SUITE_P(Both, GainLimiters, testing::Values(LimiterType::Classic, LimiterType::Symmetric), nameOf);

// The masking limiter has no twin: its result is the end of a search, and what counts is what that achieves.

Settings masking() { return limiter(LimiterType::Masking); }

/// Drums of noise, a quarter of a second apart, over a quiet tone. Like a recording, they have nothing at half the
/// rate.
std::vector<float> drums(Seconds length, Hertz rate, unsigned seed = 1) {
  std::vector<float> samples = tone({220.0}, 0.1, length, rate);
  std::mt19937 random{seed};
  double noise = 0.0;
  for (std::size_t n = 0; n < samples.size(); ++n) {
    const double last = noise;
    noise += 0.3 * (std::normal_distribution{}(random)-noise);
    const double since = std::fmod(durationOf(n, rate).value + 0.125, 0.25);
    samples[n] += static_cast<float>((noise + last) * std::exp(-since / 0.015));
  }
  return samples;
}

Channels between(Channels audio, std::size_t first, std::size_t frames) {
  for (std::vector<float>& channel : audio) channel = {&channel[first], &channel[first] + frames};
  return audio;
}

TEST(MaskingLimiter, ChangesDrumsLessThanAGainDoesAtAnyRate) {
  for (const Hertz rate : {Hertz{1000.0}, Hertz{8000.0}, Hertz{44100.0}, Hertz{192000.0}}) {
    const Channels audio{drums({1.0}, rate)};
    const Channels masked = process(masking(), audio, rate);
    EXPECT_LT(residual(masked, audio).value,
              residual(process(limiter(LimiterType::Symmetric), audio, rate), audio).value - 2.0)
        << rate.value;
    EXPECT_LT(truePeak(masked[0]).value, kCeiling.value + 0.05) << rate.value;
  }
}

TEST(MaskingLimiter, LeavesWhatIsFarFromAPeakAndTheSilenceBeforeAHit) {
  const std::vector<float> quiet = tone({300.0}, 0.3, {0.5}, kRate);
  const std::vector<float> hit = between({drums({0.25}, kRate)}, 6000, 6000)[0];
  const Channels audio{joined({quiet, silence({0.15}, kRate), hit, quiet})};
  const Channels result = process(masking(), audio, kRate);
  const std::size_t start = framesIn({0.65}, kRate);
  const std::size_t before = start - framesIn(milliseconds(9.0), kRate);
  EXPECT_TRUE(between(result, 0, before) == between(audio, 0, before));
  EXPECT_FALSE(between(result, start, 2000) == between(audio, start, 2000));
  EXPECT_TRUE(between(result, start + 9000, 21000) == between(audio, start + 9000, 21000));
}

TEST(MaskingLimiter, KeepsEverySoundInItsChannels) {
  const Channels audio{drums({0.8}, kRate), silence({0.8}, kRate), tone({5000.0}, 0.1, {0.8}, kRate)};
  const Channels result = process(masking(), audio, kRate);
  EXPECT_TRUE(result[1] == audio[1]);
  // The tone's channel holds nothing of the drums, which have their weight far below it.
  const Spectrum spectrum = spectrumOf({&result[2][2000], &result[2][2000] + 32768}, 32768);
  const Spectrum clean = spectrumOf({&audio[2][2000], &audio[2][2000] + 32768}, 32768);
  double added = 0.0;
  for (std::size_t bin = 0; bin < 1400; ++bin) added += std::norm(spectrum[bin]) - std::norm(clean[bin]);
  EXPECT_LT(added / std::norm(std::ranges::max(clean, {}, [](auto bin) { return std::norm(bin); })), 1e-5);
}

TEST(MaskingLimiter, GivesAnExcerptWhatTheWholeRunHasThere) {
  constexpr Hertz kLow{8000.0};
  Settings settings = masking();
  settings.output.loudness = Decibels{-11.0};
  const Channels audio{drums({8.0}, kLow)};
  const Channels excerpt = process(settings, audio, kLow, {.excerpt = Stretch{41234, 9000}});
  EXPECT_LT(residual(excerpt, between(process(settings, audio, kLow), 41234, 9000)).value, -80.0);
}

TEST(MaskingLimiter, LeadsTheEndOfALoopIntoItsStart) {
  constexpr Hertz kLow{8000.0};
  // A bass note bends by little from one frame to the next, so a step at the join would stand out.
  std::vector<float> round = silence({1.0}, kLow);
  for (std::size_t n = 0; n < round.size(); ++n) {
    const double time = std::remainder(durationOf(n, kLow).value - 0.004, 1.0);
    round[n] = static_cast<float>(2.0 * std::exp(-std::pow(time / 0.012, 2.0)) * std::cos(377.0 * time));
  }
  const std::vector<float> once = process(masking(), {round}, kLow, {.loop = true})[0];
  const std::vector<float> twice = joined({once, once});
  const auto bend = [&](std::size_t n) { return std::abs(twice[n - 1] - 2.0F * twice[n] + twice[n + 1]); };
  EXPECT_LT(bend(once.size()), 1.5F * std::max(bend(once.size() - 2), bend(once.size() + 2)));
  EXPECT_LT(truePeak(between({twice}, 4000, 8000)[0]).value, kCeiling.value + 0.05);
}

TEST(MaskingLimiter, MeetsATargetAfterMaskingAtMostTwice) {
  Settings settings = masking();
  settings.output.loudness = Decibels{-12.0};
  int spools = 0;
  const auto spool = [&](std::size_t channels) {
    spools += channels == 2 ? 1 : 0;
    return std::make_unique<Clip>(channels);
  };
  const Channels audio{drums({2.0}, kRate), drums({2.0}, kRate, 2)};
  EXPECT_NEAR(libebur128Loudness(process(settings, audio, kRate, {.spool = spool}), kRate), -12.0, 0.1);
  EXPECT_LE(spools, 1 + 2);
}

TEST(MaskingLimiter, GivesTheSameOnEveryInstructionSet) {
  const Channels audio{drums({0.5}, kRate), drums({0.5}, kRate, 2)};
  const Channels expected = process(masking(), audio, kRate);
  for (const std::string& target : simdTargets()) {
    useSimdTarget(target);
    EXPECT_LT(residual(process(masking(), audio, kRate), expected).value, -80.0) << target;
  }
  useSimdTarget(simdTargets().front());
}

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
