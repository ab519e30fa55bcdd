#include <gtest/gtest.h>
#include <algorithm>
#include <numbers>
#include <random>

#include "bandpress/engine/run.h"

#include "core/percentile.h"
#include "engine/survey/assembly.h"
#include "engine/survey/power_sample.h"
#include "support/settings.h"
#include "support/signals.h"
#include "support/talk.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{8000.0};
const double kRootTwo = std::numbers::sqrt2;

/// Gaussian, as a recording's noise is.
std::vector<float> whiteNoise(double rms, Seconds length, unsigned seed = 1) {
  std::mt19937 random{seed};
  std::normal_distribution<float> normal{0.0F, static_cast<float>(rms)};
  std::vector<float> samples(framesIn(length, kRate));
  std::ranges::generate(samples, [&] { return normal(random); });
  return samples;
}

TEST(Survey, ItsPassesAreListedInTheirOrderAndThoseThatHearLittleAreLight) {
  Settings settings;
  settings.input.findsHum = true;
  settings.chain.resize(2);
  settings.chain[1].leveller.emplace();
  std::vector<std::pair<std::size_t, bool>> passes;
  for (const SurveyPass& pass : surveysOf(settings)) passes.emplace_back(pass.processor, pass.isLight);
  // The hum, the timeline of the input, and the leveller's own.
  EXPECT_EQ(passes, (decltype(passes){{0, true}, {0, false}, {1, false}}));
}

/// Four notes of a second with a second's pause after each.
std::vector<float> phrases(double amplitude = 0.1) {
  Channels parts;
  for (const double hertz : {300.0, 1000.0, 2000.0, 600.0})
    parts.insert(parts.end(), {tone({hertz}, amplitude, {1.0}, kRate), silence({1.0}, kRate)});
  return joined(parts);
}

Settings following(Reference reference, const Dynamics& dynamics, const FilterbankSettings& bank = {},
                   const Link& link = {}) {
  Settings settings = settingsOf(dynamics, bank, link);
  settings.chain[0].levels.reference = reference;
  return settings;
}

Dynamics rms(Dynamics dynamics) {
  dynamics.detector.type = DetectorType::Rms;
  return dynamics;
}

struct Surveyed {
  Findings findings;
  std::vector<std::string> warnings;
  [[nodiscard]] const BandFindings& band(std::size_t index, std::size_t group = 0) const {
    return findings.chain.back().at(index, group);
  }
};

Surveyed surveyed(const Settings& settings, const Channels& audio, const RunOptions& options = {}) {
  Warnings warnings;
  const Findings findings = survey(Plan{settings, kRate, warnings}, recordingOf(audio, kRate), options, warnings);
  Warnings heard;
  for (const std::string& warning : warnings.list())
    if (warning.find("top ones") == std::string::npos) heard.add(warning);
  return {findings, heard.list()};
}

double valueOf(const std::optional<Decibels>& level) { return level.value_or(kSilence).value; }

double energyOf(const std::vector<float>& samples) {
  double energy = 0.0;
  for (const double sample : samples) energy += sample * sample;
  return energy;
}

Settings evenChain() {
  Dynamics dynamics = rms({.mode = Mode::Compress, .threshold = {-3.0}, .knee = {6.0}});
  dynamics.autoMakeup = true;
  Settings settings = following(Reference::Noise, rms({.mode = Mode::Expand, .threshold = {6.0}}), erb());
  settings.chain.push_back(following(Reference::Band, dynamics, crossover({{500.0}})).chain[0]);
  settings.input.highpass = Hertz{40.0};
  return settings;
}

TEST(Survey, ABandsLevelIsWhatItsDetectorReadsOfATone) {
  const Channels audio{tone({1000.0}, 0.1, {2.0}, kRate)};
  for (const auto& [type, reading] : {std::pair{DetectorType::Peak, 0.1},
                                      {DetectorType::Hilbert, 0.1},
                                      {DetectorType::Rms, 0.1 / kRootTwo},
                                      {DetectorType::Average, 0.2 / std::numbers::pi}}) {
    const Surveyed found = surveyed(following(Reference::Band, {.mode = Mode::Compress, .detector = {type}}), audio);
    EXPECT_NEAR(found.band(0).reference.value, toDecibels(reading).value, 0.01);
  }
}

TEST(Survey, AToneOnAnEdgeIsSixDecibelsDownInBothBandsAndWholeWithNeighbours) {
  const Hertz edge = bandEdges(erb())[20];
  const Channels audio{tone(edge, kRootTwo, {2.0}, kRate)};
  Dynamics dynamics = rms(compressor());
  for (const Phase phase : {Phase::Minimum, Phase::Linear}) {
    const Surveyed found = surveyed(following(Reference::Band, dynamics, crossover({edge}, 8, phase)), audio);
    EXPECT_NEAR(valueOf(found.band(0).level), -6.02, 0.02);
    EXPECT_NEAR(valueOf(found.band(1).level), -6.02, 0.02);
  }
  dynamics.detector.neighbours = 1;
  const Surveyed found = surveyed(following(Reference::Band, dynamics, erb()), audio);
  EXPECT_NEAR(valueOf(found.band(20).level), 0.0, 0.02);
  EXPECT_NEAR(valueOf(found.band(21).level), 0.0, 0.02);
}

TEST(Survey, PausesAndDigitalSilenceDoNotLowerALevel) {
  const Settings settings = following(Reference::Band, rms(compressor()));
  EXPECT_NEAR(valueOf(surveyed(settings, {phrases(kRootTwo)}).band(0).level), 0.0, 0.02);
  // Each note's edges spill into a tenth of a second of pause.
  EXPECT_NEAR(valueOf(surveyed(settings, {mixed(phrases(kRootTwo), whiteNoise(0.01, {8.0}))}).band(0).level), 0.0,
              0.41);
}

TEST(Survey, TheFloorOfWhiteNoiseIsItsShareOfTheSpectrum) {
  const Channels audio{joined({silence({3.0}, kRate), mixed(phrases(), whiteNoise(0.001, {8.0}))})};
  const Dynamics expander = rms({.mode = Mode::Expand});
  EXPECT_NEAR(valueOf(surveyed(following(Reference::Noise, expander), audio).band(0).floor), -60.0, 0.5);
  const Surveyed found = surveyed(following(Reference::Noise, expander, erb()), audio);
  const std::vector<Hertz> edges = bandEdges(erb(), kRate);
  for (std::size_t band = 16; band < edges.size(); ++band)
    EXPECT_NEAR(valueOf(found.band(band).floor),
                -60.0 + 10.0 * std::log10((edges[band] - edges[band - 1]) / (kRate / 2.0)), 1.5);
}

TEST(Survey, AQuietStretchThatWasEditedInDoesNotHideTheFloor) {
  const Channels audio{joined({whiteNoise(1e-5, {1.0}), mixed(phrases(), whiteNoise(0.001, {8.0}))})};
  const Surveyed found = surveyed(following(Reference::Noise, rms({.mode = Mode::Expand})), audio);
  EXPECT_NEAR(valueOf(found.band(0).floor), -60.0, 0.5);
}

TEST(Survey, ASteadyToneIsAFloorOnlyIfItReturnsBetweenTheOtherSounds) {
  const Settings settings = following(Reference::Noise, rms({.mode = Mode::Expand}));
  const std::vector<float> whine = tone({1500.0}, 0.001 * kRootTwo, {8.0}, kRate);
  EXPECT_NEAR(valueOf(surveyed(settings, {mixed(phrases(), whine)}).band(0).floor), -60.0, 0.1);
  EXPECT_TRUE(surveyed(settings, {joined({whine, tone({1500.0}, 0.1, {2.0}, kRate)})}).band(0).idle);
}

TEST(Survey, ANoiseSampleGivesTheFloorOfASignalWithoutPauses) {
  const Channels sample{whiteNoise(0.001, {2.0})};
  const Surveyed found = surveyed(following(Reference::Noise, rms({.mode = Mode::Expand})),
                                  {tone({500.0}, 0.1, {2.0}, kRate)}, {.noise = recordingOf(sample, kRate)});
  EXPECT_NEAR(found.band(0).reference.value, -60.0, 0.2);
  EXPECT_TRUE(found.warnings.empty());
}

TEST(Survey, WhereNothingCanBeLearnedTheAudioIsLeftAloneWithAWarning) {
  Channels notes;
  for (int note = 0; note < 16; ++note)
    notes.push_back(tone({220.0 * std::exp2(note * 7 % 24 / 12.0)}, note % 4 == 0 ? 0.01 : 0.1, {0.25}, kRate));
  const Settings denoiser = following(Reference::Noise, rms({.mode = Mode::Gate, .threshold = {6.0}}), erb());
  for (const std::vector<float>& samples : {silence({2.0}, kRate), whiteNoise(0.1, {0.05}), joined(notes),
                                            mixed(tone({440.0}, 0.1, {3.0}, kRate), whiteNoise(0.001, {3.0}))}) {
    EXPECT_EQ(surveyed(denoiser, {samples}).warnings.size(), 1U);
    EXPECT_TRUE(process(denoiser, {samples}, kRate)[0] == samples);
  }
}

TEST(Survey, EachUnlinkedChannelHasItsOwnAndADeadOneIsNamed) {
  const Channels audio{phrases(0.1 * kRootTwo), silence({8.0}, kRate), phrases(0.01 * kRootTwo)};
  const Surveyed found = surveyed(following(Reference::Band, rms(compressor()), {}, {LinkMode::None}), audio);
  EXPECT_NEAR(found.band(0, 0).reference.value, -20.0, 0.02);
  EXPECT_TRUE(found.band(0, 1).idle);
  EXPECT_NEAR(found.band(0, 2).reference.value, -40.0, 0.02);
  ASSERT_EQ(found.warnings.size(), 1U);
  EXPECT_TRUE(found.warnings[0].starts_with("channel 2: "));
}

TEST(Survey, LinksCombineLevelsAsTheDetectorDoes) {
  const Channels audio{tone({500.0}, kRootTwo, {1.0}, kRate), tone({500.0}, 0.5 * kRootTwo, {1.0}, kRate)};
  for (const auto& [link, level] : {std::pair{LinkMode::Max, 1.0},
                                    {LinkMode::Rms, std::sqrt(0.625)},
                                    {LinkMode::Average, 0.75},
                                    {LinkMode::MidSide, 0.75}})
    EXPECT_NEAR(surveyed(following(Reference::Band, rms(compressor()), {}, {link}), audio).band(0).reference.value,
                toDecibels(level).value, 0.01);
}

TEST(Survey, AKeyedBandLearnsTheSidechain) {
  const Channels key{phrases(0.01 * kRootTwo)};
  const Surveyed found = surveyed(following(Reference::Band, rms(compressor())), {whiteNoise(0.1, {8.0})},
                                  {.sidechain = recordingOf(key, kRate)});
  EXPECT_NEAR(found.band(0).reference.value, -40.0, 0.02);
}

TEST(Survey, AProcessorLearnsWhatTheOneBeforeGivesIt) {
  Settings settings = settingsOf({.makeup = {-12.0}});
  settings.chain.push_back(following(Reference::Band, rms(compressor())).chain[0]);
  settings.chain[1].levels.offset = {2.0};
  EXPECT_NEAR(surveyed(settings, {phrases(kRootTwo)}).band(0).reference.value, -10.0, 0.02);
}

TEST(Survey, NoEmptyBandIsBoosted) {
  Dynamics lifting = rms({.mode = Mode::UpwardCompress, .threshold = {10.0}, .makeup = {6.0}});
  lifting.detector.neighbours = 3;
  const Channels audio{mixed(tone({300.0}, 0.5, {2.0}, kRate), whiteNoise(1e-5, {2.0}))};
  const Surveyed found = surveyed(following(Reference::Band, lifting, erb()), audio);
  const std::vector<Hertz> edges = bandEdges(erb(), kRate);
  for (std::size_t band = 1; band < edges.size(); ++band) {
    if (edges[band - 1] < Hertz{360.0}) continue;
    EXPECT_TRUE(found.band(band).idle);
    EXPECT_EQ(found.band(band).makeup.value, 0.0);
  }
  EXPECT_FALSE(found.band(5).idle);
}

TEST(Survey, AutomaticMakeupRestoresTheEnergyByAtMostTwelveDecibels) {
  const Channels audio = bursts(1, 16000, kRate);
  Dynamics dynamics{.mode = Mode::Compress, .threshold = {-15.0}};
  dynamics.autoMakeup = true;
  EXPECT_GT(surveyed(settingsOf(dynamics), audio).band(0).makeup.value, 1.0);
  EXPECT_NEAR(energyOf(process(settingsOf(dynamics), audio, kRate)[0]) / energyOf(audio[0]), 1.0, 1e-4);
  dynamics.threshold = {-80.0};
  EXPECT_EQ(surveyed(settingsOf(dynamics), audio).band(0).makeup.value, 12.0);
}

TEST(Survey, SoundPressureLevelLeavesOutPausesAndDeadChannels) {
  Settings settings;
  settings.input.spl = Decibels{65.0};
  const Channels output = process(settings, {phrases(), silence({8.0}, kRate)}, kRate);
  EXPECT_NEAR(10.0 * std::log10(energyOf(output[0]) / 32000.0), 65.0 - 119.0, 0.01);
}

TEST(Survey, AnAutomaticFloorKeepsUpwardCompressionOffTheNoise) {
  Dynamics lifting = rms({.mode = Mode::UpwardCompress, .threshold = {-20.0}});
  const Channels audio{mixed(phrases(), whiteNoise(0.001, {8.0}))};
  const auto lift = [&] {
    return peakBetween(process(settingsOf(lifting), audio, kRate)[0], {1.7}, {1.9}, kRate) -
           peakBetween(audio[0], {1.7}, {1.9}, kRate);
  };
  EXPECT_NEAR(lift().value, 12.0, 0.1);
  lifting.autoFloor = true;
  EXPECT_NEAR(lift().value, 0.0, 0.1);
}

TEST(Survey, NoThreadCountBlockSizeOrLevelChangesTheTreatment) {
  const Channels audio{mixed(phrases(), whiteNoise(0.002, {8.0})), mixed(phrases(0.03), whiteNoise(0.002, {8.0}, 2))};
  const Channels expected = process(evenChain(), audio, kRate);
  EXPECT_GT(residual(expected, audio).value, -30.0);
  EXPECT_TRUE(process(evenChain(), audio, kRate, {.threads = 3, .blockFrames = 30000}) == expected);
  EXPECT_LT(residual(scaled(process(evenChain(), scaled(audio, {-23.7}), kRate), {23.7}), expected).value, -80.0);
  const Settings plain = withFindings(evenChain(), surveyed(evenChain(), audio).findings);
  EXPECT_LT(residual(process(plain, audio, kRate), expected).value, -80.0);
}

TEST(Survey, EachProcessorOfAChainIsWatchedOnceAndTheInputIsReadNoMoreThanItMustBe) {
  struct Counter final : BandObserver {
    void observe(const BandSignals& signals) override { frames.at(signals.processor) += signals.sum.frames(); }
    std::array<std::size_t, 2> frames{};
  } counter;
  const Channels audio{mixed(phrases(), whiteNoise(0.002, {8.0}))};
  int readings = 0;
  const Recording input{{kRate, 1}, [&] { return ++readings, recordingOf(audio, kRate).open(); }};
  Warnings warnings;
  Tee nowhere;
  run(Plan{evenChain(), kRate, warnings}, input, nowhere, {.observers = {&counter}}, warnings);
  EXPECT_EQ(counter.frames, (std::array<std::size_t, 2>{64000, 64000}));
  EXPECT_EQ(readings, 2);
}

TEST(Survey, ALongRecordingKeepsABoundedAndFairSample) {
  PowerSample sample{1000};
  for (int moment = 0; moment < 300000; ++moment) sample.add(std::array{static_cast<float>(moment)}, 1.0);
  EXPECT_LE(sample.entries().size(), 1000U);
  std::vector<double> values;
  for (const std::vector<float>& entry : sample.entries()) values.push_back(entry[0]);
  EXPECT_NEAR(percentileOf(values, 0.1), 30000.0, 1500.0);
  EXPECT_NEAR(percentileOf(values, 0.9), 270000.0, 1500.0);
}

std::vector<float> part(const std::vector<float>& samples, Stretch stretch) {
  return {samples.begin() + stretch.first, samples.begin() + stretch.first + stretch.frames};
}

TEST(Excerpt, SoundsAsThatStretchOfTheWholeRun) {
  const Channels audio{mixed(joined({phrases(), phrases(0.02), phrases(0.3)}), whiteNoise(0.002, {24.0}))};
  Settings delivered = evenChain();
  delivered.chain[1].leveller.emplace();
  delivered.output = {.loudness = Decibels{-10.0}, .ceiling = Decibels{-6.0}};
  // Opened by the first phrases, this gate stays open through the quiet ones.
  const Settings latched = settingsOf(rms({.mode = Mode::Gate, .threshold = {-30.0}, .hysteresis = {40.0}}));
  for (const Settings& settings : {evenChain(), delivered, latched}) {
    const Channels whole = process(settings, audio, kRate);
    for (const Stretch stretch : {Stretch{0, 9000}, {113001, 12345}, {180000, 12000}})
      EXPECT_LT(residual(process(settings, audio, kRate, {.excerpt = stretch}), {part(whole[0], stretch)}).value,
                -70.0);
  }
  EXPECT_EQ(process(latched, audio, kRate, {.excerpt = Stretch{191000, 5000}})[0].size(), 1000U);
}

TEST(Excerpt, ALoopSoundsAsTheMiddleOfItsRepetitions) {
  const std::vector<float> loop = bursts(1, 3001, kRate)[0];
  const std::vector<float> key = bursts(1, 2000, kRate, 2)[0];
  const Channels once{key};
  const Channels keys{joined(Channels(20, joined({key, std::vector<float>(1001)})))};
  const Settings settings = settingsOf(compressor(), crossover({{300.0}}));
  const Channels repeated =
      process(settings, {joined(Channels(20, loop))}, kRate, {.sidechain = recordingOf(keys, kRate)});
  const Channels looped = process(settings, {loop}, kRate, {.sidechain = recordingOf(once, kRate), .loop = true});
  EXPECT_LT(residual(looped, {part(repeated[0], {15 * 3001, 3001})}).value, -80.0);
}

TEST(Offset, IsWarnedOfUnlessAHighPassRemovesIt) {
  const auto warningsOf = [](const std::vector<float>& samples, const Settings& settings = {}) {
    Warnings warnings;
    Tee nowhere;
    const Channels audio{samples};
    run(Plan{settings, kRate, warnings}, recordingOf(audio, kRate), nowhere, {}, warnings);
    return warnings.list().size();
  };
  const std::vector<float> shifted = mixed(phrases(0.5), std::vector<float>(64000, -0.01F));
  EXPECT_EQ(warningsOf(shifted), 1U);
  EXPECT_EQ(warningsOf(shifted, {.input = {.highpass = Hertz{20.0}}}), 0U);
  EXPECT_EQ(warningsOf(tone({20.0}, 0.5, {0.075}, kRate)), 0U);
  EXPECT_EQ(warningsOf(whiteNoise(0.1, {0.2})), 0U);
}

}  // namespace

}  // namespace bandpress::test
