#include <gtest/gtest.h>
#include <algorithm>
#include <numbers>
#include <random>

#include "bandpress/dsp/rows.h"
#include "bandpress/dsp/targets.h"
#include "bandpress/meter/figures.h"
#include "bandpress/meter/true_peak.h"

#include "meter/dither.h"
#include "meter/loudest.h"
#include "support/standards.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{48000.0};

double metered(const Channels& audio, Hertz rate = kRate, MonoPlayback mono = MonoPlayback::Single) {
  const Recording recording = recordingOf(audio, rate);
  LoudnessMeter meter{recording.format, {}, mono};
  drain(*recording.open(), audio.size(), meter);
  return meter.histogram().integrated().value;
}

Figures figuresOf(const Channels& audio, Hertz rate = kRate) {
  const Recording recording = recordingOf(audio, rate);
  FigureMeter meter{recording.format};
  drain(*recording.open(), audio.size(), meter);
  return meter.finish();
}

/// A stereo tone of 1 kHz in stretches, each with its length in seconds and its level in dBFS.
Channels stretches(std::initializer_list<std::pair<double, double>> parts, Hertz rate) {
  Channels tones;
  for (const auto& [seconds, level] : parts) tones.push_back(tone({1000.0}, toLinear({level}), {seconds}, rate));
  return {2, joined(tones)};
}

// Cases 10 and 13 of EBU Tech 3341: a burst as long as the window, wherever it starts.
TEST(Loudest, ABurstReadsItsOwnLevelWithinATenth) {
  for (const Hertz rate : {kRate, Hertz{22050.0}}) {
    for (int shift = 0; shift < 20; ++shift) {
      const auto loudestOf = [&](double lead, double length) {
        const Channels audio = stretches({{lead, -HUGE_VAL}, {length, -23.0}}, rate);
        LoudestMeter meter{{rate, 2}};
        drain(*recordingOf(audio, rate).open(), 2, meter);
        return meter.finish();
      };
      EXPECT_NEAR(loudestOf(0.0205 * shift, 0.4).momentary.value, -23.0, 0.1);
      EXPECT_NEAR(loudestOf(0.15 * shift, 3.0).shortTerm.value, -23.0, 0.1);
    }
  }
}

TEST(Loudness, AFullScaleToneInOneChannelReadsAsTheStandardSays) {
  EXPECT_NEAR(metered({tone({997.0}, 1.0, {2.0}, kRate)}), -3.01, 0.01);
}

TEST(Loudness, MonoOnTwoLoudspeakersIsAsLoudAsTwoEqualChannels) {
  const Channels mono = bursts(1, 30000, kRate);
  const Channels stereo{mono[0], mono[0]};
  EXPECT_NEAR(metered(mono, kRate, MonoPlayback::Dual), metered(stereo), 1e-9);
  EXPECT_EQ(metered(stereo, kRate, MonoPlayback::Dual), metered(stereo));
}

TEST(Loudness, QuietStretchesAreGatedOutAsInEbuTech3341) {
  const Channels audio = stretches({{10.0, -72.0}, {10.0, -36.0}, {60.0, -23.0}, {10.0, -36.0}, {10.0, -72.0}}, kRate);
  EXPECT_NEAR(metered(audio), -23.0, 0.1);
}

TEST(Loudness, GatingAndWeightsAgreeWithLibebur128) {
  for (const std::size_t channels : {1U, 2U, 5U, 6U}) {
    Channels audio = bursts(channels, 60000, kRate);
    for (auto& channel : audio) channel = joined({channel, silence({1.0}, kRate), scaled({channel}, {-14.0})[0]});
    EXPECT_NEAR(metered(audio), libebur128Loudness(audio, kRate), 0.01) << channels;
  }
}

TEST(Loudness, TheWeightingAgreesWithLibebur128AtEveryRateAndOnEveryInstructionSet) {
  for (const double rate : {4000.0, 11025.0, 44100.0, 192000.0}) {
    for (const double frequency : {20.0, 100.0, 1700.0, 0.45 * rate}) {
      Channels audio{tone({frequency}, 0.1, {0.6}, {rate})};
      for (float& sample : audio[0]) sample += 0.2F;
      for (const std::string& target : simdTargets()) {
        useSimdTarget(target);
        EXPECT_NEAR(metered(audio, {rate}), libebur128Loudness(audio, {rate}), 1e-4)
            << frequency << " Hz at " << rate << " on " << target;
      }
    }
  }
  useSimdTarget(simdTargets().front());
}

TEST(Loudness, AToneIsAsLoudAtARateBelowTheShelfAsAt48Kilohertz) {
  for (const double rate : {1000.0, 1234.0, 2000.0, 3000.0, 3363.0})
    for (const double frequency : {60.0, 0.15 * rate, 0.25 * rate, 0.35 * rate, 0.42 * rate, 0.48 * rate})
      EXPECT_NEAR(metered({tone({frequency}, 0.5, {1.0}, {rate})}, {rate}),
                  libebur128Loudness({tone({frequency}, 0.5, {1.0}, kRate)}, kRate), 0.15)
          << frequency << " Hz at " << rate;
}

TEST(Loudness, NeitherThreadsNorTheSizeOfBlocksChangeTheReading) {
  for (const std::size_t frames : {7000U, 48000U, 50001U}) {
    const Channels audio = bursts(6, frames, kRate);
    const Recording recording = recordingOf(audio, kRate);
    LoudnessMeter threaded{recording.format};
    threaded.readAll(*recording.open(), 3);
    EXPECT_EQ(threaded.histogram().integrated().value, metered(audio)) << frames;
    LoudnessMeter piecemeal{recording.format};
    const auto source = recording.open();
    Buffer piece{audio.size(), 37};
    while (const std::size_t count = source->read(piece.block())) piecemeal.write(piece.block().frames(0, count));
    EXPECT_EQ(piecemeal.histogram().integrated().value, metered(audio)) << frames;
  }
}

TEST(Loudness, AmbisonicsIsMeasuredOnW) {
  const Channels audio = bursts(4, 48000, kRate);
  EXPECT_NEAR(metered(audio), libebur128Loudness({audio[0]}, kRate), 0.01);
}

TEST(Loudness, AClipShorterThanOneBlockReadsAsItsMean) {
  EXPECT_NEAR(metered({tone({997.0}, 1.0, {0.2503}, kRate)}), -3.01, 0.02);
}

TEST(Figures, TwoLevelsTenDecibelsApartHaveThatRangeAsInEbuTech3342) {
  constexpr Hertz kLowRate{8000.0};
  const Figures figures = figuresOf(stretches({{20.0, -20.0}, {20.0, -30.0}}, kLowRate), kLowRate);
  EXPECT_NEAR(figures.range.value_or(Decibels{}).value, 10.0, 0.1);
}

TEST(Figures, ASinesRmsIsThreeDecibelsBelowItsPeak) {
  const Figures figures = figuresOf({tone({1000.0}, 0.5, {0.5}, kRate)});
  EXPECT_NEAR(figures.samplePeak.value, -6.02, 0.01);
  EXPECT_NEAR(figures.rms.value, -9.03, 0.01);
  EXPECT_NEAR(figures.dcOffset, 0.0, 1e-7);
}

TEST(Figures, TheOffsetIsThatOfTheChannelWhereItIsLargestWithItsSign) {
  Channels audio{2, tone({1000.0}, 0.5, {0.5}, kRate)};
  for (float& sample : audio[0]) sample += 0.01F;
  for (float& sample : audio[1]) sample -= 0.03F;
  EXPECT_NEAR(figuresOf(audio).dcOffset, -0.03, 1e-6);
  EXPECT_EQ(figuresOf(Channels(2)).dcOffset, 0.0);
}

TEST(TruePeak, TheSignalsOfEbuTech3341ReadWithinItsTolerance) {
  for (const TruePeakCase& signal : ebuTruePeakCases()) {
    const double error = (figuresOf({signal.samples}).truePeak - signal.truePeak).value;
    EXPECT_LE(error, 0.2) << signal.number;
    EXPECT_GE(error, -0.4) << signal.number;
  }
}

constexpr std::size_t kHop = 1024;
constexpr std::size_t kHops = 8;

/// The highest peak that the detector reports in each hop.
std::vector<float> crestsOf(std::vector<float> samples, float floor) {
  samples.resize(kHop * kHops);
  TruePeakDetector detector{1, kHop, {samples.size(), 1}};
  Buffer peaks{1, samples.size()};
  Relay relay;
  detector.measure({relay, 0, 0}, {samples.data(), 1, samples.size(), samples.size()}, peaks[0], floor);
  std::vector<float> crests;
  for (std::size_t hop = 0; hop < kHops; ++hop) crests.push_back(peakOf(peaks[0].subspan(hop * kHop, kHop)));
  return crests;
}

/// Alternating samples that repeat one sign at `middle`: no signal has a higher crest for its samples' size.
std::vector<float> worstCase(std::size_t middle, std::size_t gap) {
  std::vector<float> samples(kHop * kHops);
  for (std::size_t n = gap; n < 1024; ++n) samples[middle - n] = samples[middle + 1 + n] = n % 2 == 0 ? 0.1F : -0.1F;
  return samples;
}

std::vector<float> whiteNoise(unsigned seed, float deviation) {
  std::mt19937 random{seed};
  std::normal_distribution<float> normal{0.0F, deviation};
  std::vector<float> samples(kHop * kHops);
  for (float& sample : samples) sample = normal(random);
  return samples;
}

TEST(TruePeak, NoiseThreeDecibelsBelowTheFloorIsNotInterpolated) {
  const std::vector<float> noise = whiteNoise(1, 0.1F);
  const auto floor = static_cast<float>(toLinear(truePeak(noise) + Decibels{3.0}));
  EXPECT_EQ(std::ranges::max(crestsOf(noise, floor)), 0.0F);
}

// The hardest tone for a screen at twice the rate: its crests lie midway between those samples.
TEST(TruePeak, AFloorHidesNoCrestOfAHighToneAtAnyPhase) {
  for (const double cycles : {0.25, 1.0 / 3.0, 0.4, 0.49, 0.5}) {
    for (int phase = 0; phase < 16; ++phase) {
      std::vector<float> samples(kHop * kHops);
      for (std::size_t n = 0; n < samples.size(); ++n)
        samples[n] = static_cast<float>(
            0.5 * std::cos(2.0 * std::numbers::pi * cycles * (static_cast<double>(n) + phase / 16.0)));
      const float exact = crestsOf(samples, 0.0F)[4];
      EXPECT_EQ(crestsOf(samples, exact)[4], exact) << cycles << ", phase " << phase;
    }
  }
}

TEST(TruePeak, AFloorHidesNoPeakThatReachesIt) {
  Channels signals{bursts(1, 7000, kRate)[0], impulse(3071, 7000), impulse(3072, 7000),
                   worstCase(3071, 0),        worstCase(3500, 0),  worstCase(3500, 600)};
  for (const double frequency : {50.0, 3000.0, 12000.0, 23900.0})
    signals.push_back(tone({frequency}, 0.5, {0.1}, kRate));
  for (unsigned seed = 0; seed < 8; ++seed) signals.push_back(whiteNoise(seed, 0.1F));
  for (std::size_t s = 0; s < signals.size(); ++s) {
    const std::vector<float> exact = crestsOf(signals[s], 0.0F);
    for (std::size_t hop = 0; hop < kHops; ++hop)
      if (exact[hop] > 1e-5F) {
        EXPECT_EQ(crestsOf(signals[s], exact[hop])[hop], exact[hop]) << s << ", hop " << hop;
      }
  }
}

TEST(TruePeak, ALowToneOneDecibelBelowTheFloorIsNotInterpolated) {
  const std::vector<float> crests = crestsOf(tone({3000.0}, 0.89, {1.0}, kRate), 1.0F);
  // The first hops hear the tone begin, which is no low sound.
  EXPECT_EQ(*std::max_element(crests.begin() + 3, crests.end()), 0.0F);
}

/// Silence with triangular dither, rounded to `step`, whose error is shaped by `order` differences.
Channels ditheredSilence(double step, int order = 0) {
  std::mt19937 random{1};
  std::uniform_real_distribution<double> uniform{-0.5, 0.5};
  Signal steps(20000);
  for (double& value : steps) value = std::round(uniform(random) + uniform(random));
  for (int pass = 0; pass < order; ++pass)
    for (std::size_t n = steps.size() - 1; n > 0; --n) steps[n] -= steps[n - 1];
  Channels audio{1};
  for (const double value : steps) audio[0].push_back(static_cast<float>(value * step));
  return audio;
}

bool onlyDither(const Channels& audio, double step) { return holdsOnlyDither(recordingOf(audio, kRate), step); }

TEST(Dither, IsKnownAtAnyDepthShapedOrNotAndInACopy) {
  for (const double step : {0x1p-7, 0x1p-15, 1.0 / 32767.0, 0x1p-23, 0x1p-31}) {
    for (const int order : {0, 2, 5}) {
      EXPECT_TRUE(onlyDither(ditheredSilence(step, order), step)) << step << ", order " << order;
      EXPECT_TRUE(onlyDither(ditheredSilence(step, order), 0.0)) << step << ", order " << order;
    }
  }
}

TEST(Dither, IsKnownOnAnOffset) {
  Channels audio = ditheredSilence(0x1p-15);
  for (float& sample : audio[0]) sample += 0x1p-6F;
  EXPECT_TRUE(onlyDither(audio, 0x1p-15));
}

TEST(Dither, AToneOfTenStepsIsMoreWhereverItIs) {
  constexpr float kStep = 0x1p-15F;
  const std::vector<float> dither = ditheredSilence(kStep)[0];
  for (const double frequency : {100.0, 5000.0, 15000.0}) {
    std::vector<float> quiet = tone({frequency}, 10.0, {20000.0 / kRate.value}, kRate);
    for (std::size_t n = 0; n < quiet.size(); ++n) quiet[n] = std::round(quiet[n]) * kStep + dither[n];
    EXPECT_FALSE(onlyDither({joined({dither, dither}), joined({dither, quiet})}, kStep)) << frequency;
  }
}

TEST(Dither, QuietNoiseInAFineEncodingIsMore) {
  EXPECT_FALSE(onlyDither(scaled(bursts(1, 20000, kRate), {-100.0}), 0.0));
}

}  // namespace

}  // namespace bandpress::test
