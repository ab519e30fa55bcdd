#include <ebur128.h>
#include <gtest/gtest.h>
#include "bandpress/engine/run.h"
#include "bandpress/meter/loudness.h"

#include "support/settings.h"
#include "support/twin.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{48000.0};
constexpr Decibels kCeiling{-1.0};

Settings limiter() { return {.output = {.ceiling = kCeiling}}; }

/// Noise that rolls off just below half the rate, as recordings do. Without that, its true peak depends on samples
/// any distance away, and no two meters agree.
Channels recordedBursts(std::size_t channels, std::size_t frames) {
  Channels audio = bursts(channels, frames, kRate);
  for (auto& channel : audio) {
    const Signal filtered = twin::butterworth({channel.begin(), channel.end()}, 8, false, {22000.0}, kRate);
    channel.assign(filtered.begin(), filtered.end());
  }
  return audio;
}

/// libebur128's own integrated loudness, with its own gating and channel weights.
double loudnessOf(const Channels& audio) {
  std::vector<float> frames;
  for (std::size_t n = 0; n < audio[0].size(); ++n)
    for (const auto& channel : audio) frames.push_back(channel[n]);
  ebur128_state* state =
      ebur128_init(static_cast<unsigned>(audio.size()), static_cast<unsigned long>(kRate.value), EBUR128_MODE_I);
  ebur128_add_frames_float(state, frames.data(), audio[0].size());
  double loudness = 0.0;
  ebur128_loudness_global(state, &loudness);
  ebur128_destroy(&state);
  return loudness;
}

double metered(const Channels& audio) {
  const Recording recording = recordingOf(audio, kRate);
  LoudnessMeter meter{recording.format};
  drain(*recording.open(), audio.size(), meter);
  return meter.histogram().integrated().value;
}

TEST(Limiter, LeavesAudioBelowTheCeilingUntouched) {
  for (const double amplitude : {0.1, 0.75}) {
    const Channels audio{tone({1000.0}, amplitude, {0.3}, kRate)};
    EXPECT_TRUE(process(limiter(), audio, kRate) == audio);
  }
}

TEST(Limiter, HoldsTheTruePeakAtTheCeiling) {
  std::vector<float> quarterRate(8000);
  for (std::size_t n = 0; n < quarterRate.size(); ++n) quarterRate[n] = n % 4 < 2 ? 0.85F : -0.85F;
  const Channels signals{impulse(3000, 8000, 4.0F),
                         quarterRate,
                         tone({50.0}, 3.0, {0.16}, kRate),
                         tone({19000.0}, 2.0, {0.16}, kRate),
                         scaled(recordedBursts(1, 16000), {3.0})[0],
                         scaled(recordedBursts(1, 16000), {24.0})[0]};
  for (const Hertz rate : {Hertz{8000.0}, kRate})
    for (std::size_t i = 0; i < signals.size(); ++i)
      EXPECT_NEAR(truePeak(process(limiter(), {signals[i]}, rate)[0]).value, kCeiling.value, 0.05)
          << i << " at " << rate.value;
}

TEST(Limiter, GivesAllChannelsOneGain) {
  const Channels loud = scaled(bursts(1, 9000, kRate), {12.0});
  const Channels result = process(limiter(), {scaled(loud, {-30.0})[0], loud[0]}, kRate);
  EXPECT_LT(residual(scaled({result[0]}, {30.0}), {result[1]}).value, -120.0);
}

TEST(Loudness, AFullScaleToneInOneChannelReadsAsTheStandardSays) {
  EXPECT_NEAR(metered({tone({997.0}, 1.0, {2.0}, kRate)}), -3.01, 0.01);
}

TEST(Loudness, GatingAndWeightsAgreeWithLibebur128) {
  for (const std::size_t channels : {1, 2, 5, 6}) {
    Channels audio = bursts(channels, 60000, kRate);
    for (auto& channel : audio) channel = joined({channel, silence({1.0}, kRate), scaled({channel}, {-14.0})[0]});
    EXPECT_NEAR(metered(audio), loudnessOf(audio), 0.01) << channels;
  }
}

TEST(Loudness, ChannelsSpreadOverThreadsGiveTheSameReading) {
  for (const std::size_t frames : {7000, 48000, 50001}) {
    const Channels audio = bursts(6, frames, kRate);
    const Recording recording = recordingOf(audio, kRate);
    LoudnessMeter meter{recording.format};
    meter.readAll(*recording.open(), 3);
    EXPECT_DOUBLE_EQ(meter.histogram().integrated().value, metered(audio)) << frames;
  }
}

TEST(Loudness, AmbisonicsIsMeasuredOnW) {
  const Channels audio = bursts(4, 48000, kRate);
  EXPECT_NEAR(metered(audio), loudnessOf({audio[0]}), 0.01);
}

TEST(Loudness, ShortAndLateClipsReachTheTarget) {
  const auto clip = scaled(bursts(1, 48000, kRate), {-25.0})[0];
  for (const auto& audio : {clip, joined({silence({10.0}, kRate), clip})})
    EXPECT_NEAR(loudnessOf(process({.output = {.loudness = Decibels{-16.0}}}, {audio}, kRate)), -16.0, 0.1);
}

TEST(Loudness, TheTargetHoldsWhileTheLimiterWorksHardOnAnyNumberOfThreads) {
  const Settings settings{.output = {.loudness = Decibels{-10.0}, .ceiling = kCeiling}};
  const Channels audio = recordedBursts(2, 60000);
  const Channels result = process(settings, audio, kRate);
  EXPECT_NEAR(loudnessOf(result), -10.0, 0.1);
  EXPECT_NEAR(truePeak(result[0]).value, kCeiling.value, 0.05);
  EXPECT_TRUE(process(settings, audio, kRate, {.threads = 3, .blockFrames = 20000}) == result);
}

TEST(Loudness, ATargetOutOfReachIsReported) {
  Warnings warnings;
  const Plan plan{{.output = {.loudness = Decibels{-5.0}, .ceiling = Decibels{-20.0}}}, kRate, warnings};
  const Channels audio = bursts(1, 30000, kRate);
  Clip clip{1};
  EXPECT_FALSE(run(plan, recordingOf(audio, kRate), clip, {}, warnings).loudness.value_or(GainSearch{.met = true}).met);
  EXPECT_NE(warnings.list().at(0).find("cannot be met"), std::string::npos);
}

TEST(Loudness, NoFrameOrOneFrameKeepsItsLength) {
  Settings settings = settingsOf(compressor(), erb());
  settings.chain[0].levels.reference = Reference::Loudness;
  settings.output = {.loudness = Decibels{-16.0}, .ceiling = kCeiling};
  EXPECT_TRUE(process(settings, Channels(2), kRate) == Channels(2));
  const auto result = process(settings, {{0.5F}}, kRate)[0];
  ASSERT_EQ(result.size(), 1U);
  EXPECT_LE(toDecibels(result[0]).value, kCeiling.value);
}

}  // namespace

}  // namespace bandpress::test
