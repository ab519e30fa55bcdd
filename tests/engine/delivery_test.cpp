#include <fmt/format.h>
#include <gtest/gtest.h>
#include <algorithm>
#include <atomic>

#include "bandpress/engine/run.h"
#include "bandpress/io/input_file.h"
#include "bandpress/io/output_file.h"
#include "bandpress/meter/figures.h"

#include "engine/output/peak_spool.h"
#include "support/settings.h"
#include "support/standards.h"
#include "support/talk.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{48000.0};
constexpr Decibels kCeiling{-1.0};
constexpr Decibels kTarget{-10.0};

double loudnessOf(const Channels& audio) { return libebur128Loudness(audio, kRate); }

struct Delivered {
  Channels audio;
  Outcome outcome;
  std::string warnings;

  [[nodiscard]] GainSearch search() const { return outcome.loudness.value_or(GainSearch{.gain = {NAN}}); }
  [[nodiscard]] bool warns(const char* text) const { return warnings.find(text) != std::string::npos; }
};

Delivered delivered(const OutputSettings& output, const Channels& audio, const RunOptions& options = {},
                    Hertz rate = kRate) {
  Warnings warnings;
  Clip clip{audio.size()};
  Delivered result;
  result.outcome = run(Plan{{.output = output}, rate, warnings}, recordingOf(audio, rate), clip, options, warnings);
  result.audio = clip.take();
  for (const std::string& warning : warnings.list()) result.warnings += warning;
  return result;
}

using Codec = Channels (*)(Channels);

RunOptions encodedBy(Codec codec, int& trials) {
  return {.trialEncoding = [codec, &trials](const std::function<void(Sink&)>& render, Sink& decoded) {
    Clip clip{1};
    render(clip);
    const Channels audio = codec(clip.take());
    drain(*recordingOf(audio, kRate).open(), 1, decoded);
    ++trials;
  }};
}

/// As a lossy codec does, this loses some loudness and reshapes the wave, so that its peaks grow.
Channels smear(Channels audio) {
  for (std::size_t n = audio[0].size() - 1; n >= 7; --n) audio[0][n] = 0.9F * audio[0][n] + 0.3F * audio[0][n - 7];
  return audio;
}

TEST(Loudness, ShortAndLateClipsReachTheTarget) {
  const auto clip = scaled(bursts(1, 48000, kRate), {-25.0})[0];
  for (const auto& audio : {clip, joined({silence({10.0}, kRate), clip})})
    EXPECT_NEAR(loudnessOf(process({.output = {.loudness = Decibels{-16.0}}}, {audio}, kRate)), -16.0, 0.1);
}

TEST(Loudness, TheTargetHoldsWhileEitherLimiterWorksHardOnAnyNumberOfThreads) {
  const Channels audio = recordedBursts(2, 60000, kRate);
  for (const LimiterType type : {LimiterType::Classic, LimiterType::Symmetric}) {
    const OutputSettings output{.loudness = kTarget, .ceiling = kCeiling, .limiter = type};
    const Channels result = delivered(output, audio).audio;
    EXPECT_NEAR(loudnessOf(result), kTarget.value, 0.1);
    EXPECT_NEAR(truePeak(result[0]).value, kCeiling.value, 0.05);
    EXPECT_TRUE(delivered(output, audio, {.threads = 3, .blockFrames = 20000}).audio == result);
  }
}

TEST(Loudness, ACeilingOfAFewStepsOfTheEncodingIsWarnedOf) {
  const RunOptions ditheredToEightBits{.roundingError = 1.5 / 128.0};
  const Channels audio = recordedBursts(1, 3000, kRate);
  EXPECT_TRUE(delivered({.ceiling = Decibels{-44.0}}, audio, ditheredToEightBits).warns("a few steps"));
  EXPECT_FALSE(delivered({.ceiling = Decibels{-20.0}}, audio, ditheredToEightBits).warns("a few steps"));
}

TEST(Loudness, ATargetOutOfReachIsReportedAndTheCeilingHolds) {
  const Delivered result =
      delivered({.loudness = Decibels{-5.0}, .ceiling = Decibels{-20.0}}, recordedBursts(1, 30000, kRate));
  EXPECT_FALSE(result.search().met);
  EXPECT_TRUE(result.warns("cannot be met"));
  EXPECT_NEAR(truePeak(result.audio[0]).value, -20.0, 0.05);
}

TEST(Loudness, TheDriveEndsWhereADecibelBuysATenthOfALoudnessUnit) {
  const Channels audio{mixed(hiss({-20.0}, {2.0}, kRate), tone({100.0}, 0.1, {2.0}, kRate))};
  for (const LimiterType type : {LimiterType::Classic, LimiterType::Symmetric}) {
    const OutputSettings output{.loudness = Decibels{0.0}, .ceiling = kCeiling, .limiter = type};
    const Delivered result = delivered(output, audio);
    const auto loudnessWith = [&](double more) {
      return loudnessOf(delivered(output, audio, {.loudnessGain = result.search().gain + Decibels{more}}).audio);
    };
    EXPECT_GT(loudnessWith(-1.5) - loudnessWith(-3.5), 0.2);
    EXPECT_LT(loudnessWith(3.5) - loudnessWith(1.5), 0.2);
    EXPECT_TRUE(result.warns(fmt::format("{:.1f} LUFS is reached", loudnessOf(result.audio)).c_str()))
        << result.warnings;
  }
}

TEST(Loudness, QuietSoundBehindABumpStillReachesTheTarget) {
  // The bump hides the tone under the relative gate, and limiting it buys nothing at first.
  const std::vector<float> quiet = tone({1000.0}, 0.004, {2.0}, kRate);
  const Channels audio{joined({quiet, tone({1000.0}, 0.5, milliseconds(5.0), kRate), quiet})};
  EXPECT_NEAR(loudnessOf(delivered({.loudness = Decibels{-16.0}, .ceiling = kCeiling}, audio).audio), -16.0, 0.1);
}

TEST(Rows, SourcesAndSinksRefuseABlockWithOneTooManyOrTooFew) {
  const Channels audio = bursts(2, 100, kRate);
  const Recording recording = recordingOf(audio, kRate);
  Warnings warnings;
  const std::unique_ptr<Spool> spool = temporarySpool(2);
  const std::unique_ptr<OutputFile> file = createTrial("a.flac", recording.format, {});
  Clip clip{2};
  FigureMeter meter{recording.format};
  for (const std::size_t rows : {1U, 3U}) {
    Buffer buffer{rows, 16};
    for (Sink* sink : std::array<Sink*, 4>{spool.get(), file.get(), &clip, &meter})
      EXPECT_THROW(sink->write(buffer.block()), Error);
    for (const Recording& each : {recording, resampled(recording, kRate / 2.0), mended(recording, "input", warnings),
                                  Recording{recording.format, [&] { return spool->replay(); }}})
      EXPECT_THROW(each.open()->read(buffer.block()), Error);
  }
}

TEST(Loudness, DualMonoIsDeliveredAsOneChannelOfAStereoFileWouldBe) {
  const OutputSettings output{.loudness = Decibels{-16.0}, .dualMono = true};
  const Channels mono = bursts(1, 30000, kRate);
  const Channels result = delivered(output, mono).audio;
  EXPECT_NEAR(loudnessOf(result), -19.01, 0.02);
  EXPECT_LT(residual(result, {delivered(output, {mono[0], mono[0]}).audio[0]}).value, -120.0);
}

TEST(Loudness, TheLargestGainIsKeptAndTheMissReported) {
  const Channels audio = scaled(bursts(1, 30000, kRate), {-30.0});
  const Delivered held = delivered({.loudness = kTarget, .ceiling = kCeiling, .maxGain = Decibels{12.0}}, audio);
  EXPECT_LT(residual(held.audio, scaled(audio, {12.0})).value, -120.0);
  EXPECT_FALSE(held.search().met);
  EXPECT_NEAR(held.search().loudness.value, loudnessOf(audio) + 12.0, 0.01);
  EXPECT_TRUE(held.warns("output.max_gain_db allows +12.0 dB"));
  EXPECT_EQ(delivered({.loudness = Decibels{-35.0}, .maxGain = Decibels{12.0}}, audio).warnings, "");
}

TEST(Loudness, AGainAbove40DecibelsIsGivenWithAWarning) {
  const Channels audio = bursts(1, 30000, kRate);
  for (const double gain : {39.0, 41.0}) {
    const Delivered result = delivered({.loudness = Decibels{loudnessOf(audio)}}, scaled(audio, {-gain}));
    EXPECT_NEAR(result.search().gain.value, gain, 0.02);
    EXPECT_EQ(result.warns("dB of gain"), gain > 40.0) << result.warnings;
  }
}

TEST(Loudness, DitherAloneKeepsItsLevel) {
  Channels audio = bursts(1, 30000, kRate);
  for (float& sample : audio[0]) sample = std::round(sample * 1.5F) * 0x1p-15F;
  const Delivered result = delivered({.loudness = kTarget, .ceiling = kCeiling}, audio, {.inputStep = 0x1p-15});
  EXPECT_TRUE(result.audio == audio);
  EXPECT_EQ(result.search().restraint, Restraint::OnlyDither);
  EXPECT_TRUE(result.warns("only dither"));
}

TEST(RateChange, TheCeilingAndTheTargetHoldAtTheNewRate) {
  constexpr Hertz kNewRate{22050.0};
  const RunOptions options{.rateChange = {{kNewRate, [&](const Recording& r) { return resampled(r, kNewRate); }}}};
  const Channels audio = scaled(bursts(1, 48000, kRate), {12.0});
  const Delivered loud = delivered({.loudness = Decibels{-12.0}, .ceiling = kCeiling}, audio, options);
  EXPECT_NEAR(libebur128Loudness(loud.audio, kNewRate), -12.0, 0.1);
  for (const Delivered& result : {loud, delivered({.ceiling = kCeiling}, audio, options)}) {
    EXPECT_NEAR(truePeak(result.audio[0]).value, kCeiling.value, 0.05);
    EXPECT_EQ(result.audio[0].size(), 22050U);
    EXPECT_EQ(result.outcome.outputFrames, 22050);
  }
}

TEST(LossyOutput, TheCeilingAndTheTargetHoldAfterDecodingAndCanBeRepeatedWithoutATrial) {
  const OutputSettings output{.loudness = Decibels{-13.0}, .ceiling = kCeiling};
  const Channels audio = recordedBursts(1, 60000, kRate);
  int trials = 0;
  RunOptions options = encodedBy(smear, trials);
  const Delivered result = delivered(output, audio, options);
  const Channels decoded = smear(result.audio);
  EXPECT_NEAR(loudnessOf(decoded), -13.0, 0.1);
  EXPECT_NEAR(result.search().loudness.value, loudnessOf(decoded), 0.01);
  EXPECT_LE(truePeak(decoded[0]).value, kCeiling.value);
  EXPECT_GT(truePeak(decoded[0]).value, kCeiling.value - 0.6);
  EXPECT_FALSE(result.warns("cannot be")) << result.warnings;
  EXPECT_LE(std::exchange(trials, 0), 4);

  options.loudnessGain = result.search().gain;
  options.limiterCeiling = result.outcome.limiterCeiling;
  EXPECT_LT(residual(delivered(output, audio, options).audio, result.audio).value, -100.0);
  EXPECT_EQ(trials, 0);
}

/// Half a minute through `smear`, of which a sample goes through another codec or the same.
struct Foretold {
  static constexpr Hertz kLowRate{8000.0};

  Foretold(Decibels target, Codec ofSample, std::size_t threads = 1) {
    RunOptions options = encodedBy(smear, trials);
    options.threads = threads;
    options.sampleEncoding = [&](const std::function<void(Sink&)>& render, Sink& back) {
      Clip clip{1};
      render(clip);
      const Channels sample = ofSample(clip.take());
      sampled += sample[0].size();
      drain(*recordingOf(sample, kLowRate).open(), 1, back);
    };
    const Channels audio = recordedBursts(1, framesIn({30.0}, kLowRate), kLowRate);
    decoded = smear(delivered({.loudness = target, .ceiling = kCeiling}, audio, options, kLowRate).audio);
    EXPECT_NEAR(libebur128Loudness(decoded, kLowRate), target.value, 0.1);
  }

  int trials = 0;
  std::atomic<std::size_t> sampled = 0;
  Channels decoded;
};

TEST(LossyOutput, ASampleForetellsTheEncoderSoThatOneEncodingPasses) {
  const Foretold run{{-15.0}, smear};
  EXPECT_EQ(run.trials, 1);
  EXPECT_LE(run.sampled, run.decoded[0].size() / 4);
  EXPECT_NEAR(truePeak(run.decoded[0]).value, kCeiling.value - 0.5, 0.5);
  EXPECT_TRUE(Foretold({-15.0}, smear, 3).decoded == run.decoded);
}

TEST(LossyOutput, AWrongForecastCostsNeitherCeilingNorTarget) {
  const Codec faithful = [](Channels sample) { return sample; };
  const Codec alarming = [](Channels sample) {
    for (std::size_t n = 500; n < sample[0].size(); n += 2400) sample[0][n] = 4.0F;
    return sample;
  };
  for (const Codec wrong : {faithful, alarming})
    EXPECT_LE(truePeak(Foretold{{-15.0}, wrong}.decoded[0]).value, kCeiling.value);
}

TEST(PeakSpool, KeepsThePeaksThatReachItsFloorInTheirPlaces) {
  std::vector<float> peaks(50001, 0.1F);
  for (const std::size_t at : {0U, 255U, 256U, 30000U, 50000U}) peaks[at] = 0.9F;
  PeakSpool spool{{}, toDecibels(0.5)};
  drain(*recordingOf({peaks}, kRate).open(), 1, spool);
  spool.finish();
  Buffer read{1, 60000};
  ASSERT_EQ(spool.replay()->read(read.block()), 60000U);
  for (std::size_t at = 0; at < 60000; ++at)
    if (at < peaks.size() && peaks[at] > 0.5F)
      ASSERT_EQ(read[0][at], peaks[at]);
    else
      ASSERT_LT(read[0][at], 0.5F) << at;
  EXPECT_EQ(read[0][15000], 0.0F);
}

TEST(LossyOutput, AudioThatStaysBelowTheCeilingIsTriedOnceAndLeftAlone) {
  const Channels audio = scaled(recordedBursts(1, 30000, kRate), {-12.0});
  int trials = 0;
  EXPECT_TRUE(delivered({.ceiling = kCeiling}, audio, encodedBy(smear, trials)).audio == audio);
  EXPECT_EQ(trials, 1);
}

TEST(LossyOutput, TheCeilingComesBeforeTheTarget) {
  // Its highest peak is 12 dB above its loudness, however the audio was limited.
  const Codec spiky = [](Channels audio) {
    audio[0][100] = static_cast<float>(toLinear({loudnessOf(audio) + 12.0}));
    return audio;
  };
  int trials = 0;
  const Delivered result = delivered({.loudness = kTarget, .ceiling = kCeiling}, {tone({1000.0}, 0.1, {1.0}, kRate)},
                                     encodedBy(spiky, trials));
  EXPECT_LE(truePeak(spiky(result.audio)[0]).value, kCeiling.value);
  EXPECT_FALSE(result.search().met);
  EXPECT_TRUE(result.warns("cannot be met"));
}

TEST(LossyOutput, MuchHarderLimitingForTheEncodersSakeIsReported) {
  // It quadruples the highest sample, so that the limiter must make 12 dB of room.
  const Codec overshooting = [](Channels audio) {
    *std::ranges::max_element(audio[0]) *= 4.0F;
    return audio;
  };
  const OutputSettings output{.loudness = Decibels{-18.0}, .ceiling = kCeiling, .limiter = LimiterType::Symmetric};
  int trials = 0;
  EXPECT_TRUE(delivered(output, recordedBursts(1, 60000, kRate), encodedBy(overshooting, trials)).warns("dB harder"));
}

TEST(LossyOutput, ACeilingThatCannotBeHeldIsReported) {
  const Codec clicking = [](Channels audio) {
    audio[0][100] = 1.0F;
    return audio;
  };
  int trials = 0;
  EXPECT_TRUE(
      delivered({.ceiling = kCeiling}, bursts(1, 9000, kRate), encodedBy(clicking, trials)).warns("cannot be held"));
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
