#include <gtest/gtest.h>
#include <algorithm>
#include <bit>

#include "bandpress/dsp/targets.h"
#include "bandpress/engine/run.h"

#include "support/settings.h"
#include "support/twin.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{48000.0};

/// Bands that are all off would be bypassed.
Dynamics unity() { return {.mode = Mode::Compress, .ratio = 1.0}; }

/// The gain in dB at each frequency up to half the rate, from an impulse at `position`.
Signal magnitudes(const Settings& settings, Hertz rate, std::size_t frames, std::size_t position = 0) {
  const auto response = process(settings, {impulse(position, frames)}, rate)[0];
  Signal gains;
  for (const auto bin : spectrumOf({response.begin(), response.end()}, frames))
    gains.push_back(toDecibels(std::abs(bin)).value);
  gains.resize(frames / 2 + 1);
  return gains;
}

void expectFlat(const Settings& settings, Hertz rate, std::size_t frames) {
  const auto [least, most] = std::ranges::minmax(magnitudes(settings, rate, frames));
  EXPECT_GT(least, -0.01);
  EXPECT_LT(most, 0.01);
}

TEST(Transparency, TheDefaultErbBankIsThePublishedOne) {
  const std::vector<Hertz> edges = bandEdges(erb());
  ASSERT_EQ(edges.size(), 36U);
  EXPECT_EQ(edges[1].value, 138.0);
  EXPECT_EQ(edges[35].value, 15224.0);
  EXPECT_EQ(Filterbank::firOrder(erb(), Hertz{44100.0}), 5534U);
}

TEST(Transparency, LinearPhaseBandsSumToTheInput) {
  const Channels audio = bursts(2, 30000, kRate);
  for (const std::string& target : simdTargets()) {
    useSimdTarget(target);
    for (const auto& filterbank : {erb(), crossover({{120.0}, {1000.0}, {6000.0}}, 4, Phase::Linear)})
      EXPECT_LT(residual(process(settingsOf(unity(), filterbank), audio, kRate), audio).value, -115.0) << target;
  }
  useSimdTarget(simdTargets().front());
}

TEST(Transparency, ErbBandsThatAreAllOffGiveTheInputItself) {
  const Channels audio = bursts(2, 30000, kRate);
  EXPECT_TRUE(process(settingsOf({}, erb(), {LinkMode::MidSide}), audio, kRate, {.threads = 2}) == audio);
}

TEST(Transparency, SixteenBitSamplesComeBackFromTheErbBank) {
  Channels audio = bursts(1, 30000, kRate);
  for (float& sample : audio[0]) sample = std::round(sample * 32767.0F);
  Channels result = process(settingsOf(unity(), erb()), audio, kRate);
  for (float& sample : result[0]) sample = std::round(sample);
  EXPECT_TRUE(result == audio);
}

TEST(Transparency, OctaveSplitsSumFlatAtEveryOrderAndMix) {
  for (const int order : {2, 4, 6, 8}) {
    for (const double mix : {1.0, 0.5}) {
      Settings settings = settingsOf({}, crossover({{250.0}, {500.0}, {1000.0}, {2000.0}, {4000.0}}, order));
      settings.output.mix = mix;
      expectFlat(settings, kRate, 16384);
    }
  }
}

TEST(Transparency, ATwentyHertzSplitAt192KilohertzSumsFlat) {
  for (const int order : {2, 4, 6, 8})
    expectFlat(settingsOf({}, crossover({{20.0}, {1000.0}}, order)), {192000.0}, 1U << 18U);
}

TEST(Transparency, ThirtyTwoBandsSumFlat) {
  std::vector<Hertz> edges{{40.0}};
  while (edges.size() < 31) edges.push_back(edges.back() * 1.22);
  for (const int order : {2, 8}) expectFlat(settingsOf({}, crossover(edges, order)), kRate, 65536);
}

TEST(Transparency, BothPhasesGiveEachBandTheSameMagnitude) {
  for (const int order : {2, 4, 6, 8}) {
    for (std::size_t band = 0; band < 4; ++band) {
      Settings settings = settingsOf({}, crossover({{120.0}, {1000.0}, {6000.0}}, order));
      settings.chain[0].bands.resize(4);
      settings.chain[0].bands[band].solo = true;
      const Signal minimum = magnitudes(settings, kRate, 16384);
      settings.chain[0].filterbank.phase = Phase::Linear;
      const Signal linear = magnitudes(settings, kRate, 16384, 8192);
      for (std::size_t bin = 0; bin < minimum.size(); ++bin)
        if (minimum[bin] > -60.0) ASSERT_NEAR(linear[bin], minimum[bin], 0.05) << order << ", " << band << ", " << bin;
    }
  }
}

TEST(Transparency, LookAheadAndMixLeaveOneImpulseInItsPlace) {
  Settings settings = settingsOf({.mode = Mode::Compress, .ratio = 1.0, .lookahead = milliseconds(5.0)});
  settings.output.mix = 0.5;
  const Channels audio{impulse(1000, 3000)};
  EXPECT_TRUE(process(settings, audio, kRate) == audio);
}

TEST(Transparency, ClicksOnTheFirstAndLastSampleStayThere) {
  Settings settings = settingsOf(unity(), erb());
  settings.output.ceiling = Decibels{-6.0};
  const auto result = process(settings, {joined({impulse(0, 9000), impulse(9000, 9001)})}, kRate)[0];
  ASSERT_EQ(result.size(), 18001U);
  EXPECT_NEAR(result.front(), 0.5, 0.01);
  EXPECT_NEAR(result.back(), 0.5, 0.01);
  EXPECT_LT(peakBetween(result, durationOf(1, kRate), durationOf(18000, kRate), kRate).value, -115.0);
}

}  // namespace

}  // namespace bandpress::test
