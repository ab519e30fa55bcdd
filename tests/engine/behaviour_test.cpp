#include <gtest/gtest.h>
#include <algorithm>

#include "bandpress/engine/run.h"

#include "support/settings.h"
#include "support/signals.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{8000.0};

std::vector<float> steady(float value, Seconds length) { return std::vector<float>(framesIn(length, kRate), value); }

/// The linear gain that a key gives to a constant input.
std::vector<float> gainFrom(const Dynamics& dynamics, const Channels& key, Seconds length) {
  return process(settingsOf(dynamics), {steady(1.0F, length)}, kRate, {.sidechain = recordingOf(key, kRate)})[0];
}

TEST(Behaviour, TheGainRecoversAfterAShortSidechain) {
  const auto gain = gainFrom({.mode = Mode::Duck}, {steady(1.0F, {5.0})}, {8.0});
  ASSERT_EQ(gain.size(), 64000U);
  EXPECT_NEAR(toDecibels(gain[39999]).value, -10.0, 0.001);
  EXPECT_EQ(gain.back(), 1.0F);
  EXPECT_TRUE(gainFrom({.mode = Mode::Duck}, Channels(1), {8.0}) == steady(1.0F, {8.0}));
}

TEST(Behaviour, ReleaseStartsAfterTheHold) {
  const auto gain =
      gainFrom({.mode = Mode::Duck, .attack = {}, .hold = milliseconds(100.0)}, {steady(1.0F, {0.01})}, {0.3});
  EXPECT_NEAR(toDecibels(gain[879]).value, -10.0, 0.001);
  EXPECT_NEAR(toDecibels(gain[879 + 800]).value, -10.0 / M_E, 0.001);
}

TEST(Behaviour, AGateWithHysteresisOpensOnce) {
  auto key = tone({200.0}, 0.1, {3.0}, kRate);
  for (std::size_t n = 0; n < key.size(); ++n)
    key[n] *= static_cast<float>(toLinear({-std::cos(20.0 * durationOf(n, kRate).value)}));
  const auto gain = gainFrom({.mode = Mode::Gate, .hysteresis = {6.0}}, {key}, {3.0});
  EXPECT_NEAR(toDecibels(gain.front()).value, -80.0, 0.001);
  EXPECT_TRUE(std::ranges::is_sorted(gain));
  EXPECT_EQ(gain.back(), 1.0F);
}

TEST(Behaviour, OppositeChannelsAreCompressedLikeEqualOnes) {
  const auto left = bursts(1, 4000, kRate)[0];
  auto right = left;
  for (float& sample : right) sample = -sample;
  for (const LinkMode link : {LinkMode::Max, LinkMode::Rms, LinkMode::First, LinkMode::MidSide}) {
    const Settings settings = settingsOf(compressor(), crossover({{500.0}}), {link});
    EXPECT_TRUE(process(settings, {left, right}, kRate)[0] == process(settings, {left, left}, kRate)[0]);
  }
}

TEST(Behaviour, UpwardCompressionLeavesSilenceAndMakesNoBurst) {
  const Channels audio{joined({silence({1.0}, kRate), tone({440.0}, 0.5, {1.0}, kRate)})};
  const Dynamics upward{.mode = Mode::UpwardCompress, .detector = {.type = DetectorType::Rms}};
  const auto result = process(settingsOf(upward), audio, kRate)[0];
  EXPECT_EQ(peakBetween(result, {0.0}, {1.0}, kRate).value, kSilence.value);
  EXPECT_NEAR(peakBetween(result, {1.0}, {2.0}, kRate).value, -6.02, 0.1);
}

TEST(Behaviour, ADamagedSampleIsReportedAndHarmsNothingElse) {
  const Settings settings = settingsOf(compressor(), erb());
  Channels audio = bursts(2, 9000, kRate);
  audio[1][4000] = 0.0F;
  const Channels expected = process(settings, audio, kRate);
  for (const float damage : {NAN, INFINITY, -1e30F}) {
    audio[1][4000] = damage;
    Warnings warnings;
    Clip clip{2};
    run(Plan{settings, kRate, warnings}, recordingOf(audio, kRate), clip, {}, warnings);
    EXPECT_TRUE(clip.take() == expected);
    EXPECT_NE(warnings.list().back().find("0.500 s (frame 4000) in channel 2"), std::string::npos);
  }
}

TEST(Behaviour, ZerosGiveZerosInEveryMode) {
  const Channels zeros{silence({0.6}, kRate)};
  for (const Mode mode : {Mode::Compress, Mode::Expand, Mode::Gate, Mode::UpwardCompress, Mode::UpwardExpand}) {
    Settings settings = settingsOf({.mode = mode}, erb());
    settings.chain[0].levels.reference = Reference::Loudness;
    settings.output = {.loudness = Decibels{-16.0}, .ceiling = Decibels{-1.0}};
    EXPECT_TRUE(process(settings, zeros, kRate) == zeros);
  }
}

TEST(Behaviour, OversSurvive) {
  const Channels audio{tone({1000.0}, 4.0, {0.1}, kRate)};
  EXPECT_TRUE(process({}, audio, kRate) == audio);
}

TEST(Behaviour, RelativeThresholdsFollowTheRecordingsLevel) {
  const Channels audio = bursts(2, 16000, kRate);
  for (const Reference reference : {Reference::Peak, Reference::Loudness}) {
    Settings settings = settingsOf(compressor(), crossover({{500.0}}));
    settings.chain[0].levels.reference = reference;
    const Channels quiet = process(settings, scaled(audio, {-20.0}), kRate);
    EXPECT_LT(residual(scaled(quiet, {20.0}), process(settings, audio, kRate)).value, -60.0);
  }
}

TEST(Behaviour, APeakReferenceIsTheKeysPeak) {
  Settings settings = settingsOf({.mode = Mode::Duck, .threshold = {-40.0}, .ratio = 5.0});
  settings.chain[0].levels.reference = Reference::Peak;
  const Channels key{steady(0.03F, {1.0})};
  const auto gain = process(settings, {steady(1.0F, {1.0})}, kRate, {.sidechain = recordingOf(key, kRate)})[0];
  EXPECT_NEAR(toDecibels(gain.back()).value, -32.0, 0.001);
}

TEST(Behaviour, AChainIsItsProcessorsInTurn) {
  const Settings first = settingsOf(compressor(), erb());
  const Settings second = settingsOf({.mode = Mode::Expand, .lookahead = milliseconds(3.0)}, crossover({{500.0}}));
  const Channels audio = bursts(2, 9000, kRate);
  const Channels chained = process({.chain = {first.chain[0], second.chain[0]}}, audio, kRate, {.threads = 2});
  EXPECT_LT(residual(chained, process(second, process(first, audio, kRate), kRate)).value, -115.0);
}

}  // namespace

}  // namespace bandpress::test
