#include <gtest/gtest.h>
#include <array>

#include "bandpress/engine/run.h"

#include "support/settings.h"
#include "support/talk.h"

namespace bandpress::test {

namespace {

using Samples = std::vector<float>;
constexpr Hertz kTalkRate{8000.0};
constexpr double kRange = 18.0;

Settings denoiser(const FilterbankSettings& bank = {.type = FilterbankType::Erb, .bandRate = BandRate::Reduced},
                  LinkMode link = LinkMode::Max) {
  Dynamics expander{.mode = Mode::Expand,
                    .threshold = {6.0},
                    .ratio = 4.0,
                    .knee = {12.0},
                    .range = Decibels{kRange},
                    .attack = milliseconds(8.0),
                    .release = milliseconds(25.0)};
  expander.detector = {.type = DetectorType::Rms, .window = Window::Rectangular, .length = milliseconds(50.0)};
  Settings settings = settingsOf(expander, bank, {link});
  settings.chain[0].levels = {.reference = Reference::Noise, .noise = NoiseKind::Changing};
  return settings;
}

/// In each 5 s, 3 s of talk at -20 dB and then a pause.
Samples sentences(unsigned count) {
  Channels parts;
  for (unsigned seed = 1; seed <= count; ++seed)
    parts.insert(parts.end(), {voice({-20.0}, {3.0}, kTalkRate, seed), silence({2.0}, kTalkRate)});
  return joined(parts);
}

/// The noise steps from -60 to -40 dB at 14 s, in a pause.
Samples twoRooms() {
  return mixed(sentences(6), joined({hiss({-60.0}, {14.0}, kTalkRate), hiss({-40.0}, {16.0}, kTalkRate, 2)}));
}

double levelIn(const Samples& samples, double from, double to) {
  return rmsOf(between(samples, {from}, {to}, kTalkRate)).value;
}

/// Keeps the floor of the first band and group.
struct FloorWatcher final : BandObserver {
  void observe(const BandSignals& signals) override {
    floors.write(signals.floor(0).rows(0, 1));
    levels.write(signals.level(0).rows(0, 1));
  }
  Clip floors{1}, levels{1};
};

TEST(ChangingNoise, TheFloorIsEachRoomsOwnUpToTheEditAndTheLevelStaysTrue) {
  FloorWatcher watcher;
  const Channels audio{twoRooms()};
  Warnings warnings;
  Tee nowhere;
  const Findings findings = run(Plan{denoiser({}), kTalkRate, warnings}, recordingOf(audio, kTalkRate), nowhere,
                                {.observers = {&watcher}}, warnings)
                                .findings;
  const Samples floor = watcher.floors.take()[0];
  ASSERT_EQ(floor.size(), audio[0].size());
  for (const double time : {3.5, 8.5, 13.6, 14.2, 18.5, 28.5})
    EXPECT_NEAR(levelIn(floor, time, time + 0.2), time < 14 ? -60.0 : -40.0, 1.0) << time;
  EXPECT_NEAR(levelIn(floor, 5, 8), -60.0, 2.0);
  EXPECT_NEAR(levelIn(floor, 20, 23), -40.0, 2.0);
  EXPECT_NEAR(levelIn(watcher.levels.take()[0], 18.5, 19.5), -40.0, 0.3);
  EXPECT_NEAR(findings.chain[0].noise.at(0).least.value, -60.0, 1.0);
  EXPECT_NEAR(findings.chain[0].noise.at(0).most.value, -40.0, 1.0);
}

TEST(ChangingNoise, CleansBothRoomsAndSparesTheTalkAtEitherBandRate) {
  const Samples audio = twoRooms();
  for (const BandRate rate : {BandRate::Reduced, BandRate::Full}) {
    const Samples result = process(denoiser({.type = FilterbankType::Erb, .bandRate = rate}), {audio}, kTalkRate)[0];
    for (const double pause : {3.5, 8.5, 18.5, 28.5})
      EXPECT_NEAR(levelIn(result, pause, pause + 1) - levelIn(audio, pause, pause + 1), -kRange, 2.0) << pause;
    for (const double start : {5.0, 20.0}) EXPECT_NEAR(levelIn(result, start, start + 3), -20.0, 0.2);
  }
}

TEST(ChangingNoise, EachMicrophoneHasItsOwn) {
  const Channels audio{twoRooms(), mixed(sentences(6), hiss({-48.0}, {30.0}, kTalkRate, 3))};
  const Channels result = process(denoiser(erb(), LinkMode::None), audio, kTalkRate);
  for (std::size_t channel = 0; channel < 2; ++channel)
    EXPECT_LT(residual({result[channel]}, process(denoiser(erb()), {audio[channel]}, kTalkRate)).value, -100.0);
}

TEST(ChangingNoise, LeavesAJingleAloneAndCleansTheTalkAfterIt) {
  const Samples audio =
      joined({tune({-20.0}, {10.0}, kTalkRate), mixed(sentences(3), hiss({-45.0}, {15.0}, kTalkRate))});
  const Samples result = process(denoiser(), {audio}, kTalkRate)[0];
  EXPECT_LT(residual({between(result, {0.0}, {9.0}, kTalkRate)}, {between(audio, {0.0}, {9.0}, kTalkRate)}).value,
            -60.0);
  EXPECT_LT(levelIn(result, 13.5, 14.5), -45.0 - 15.0);
}

TEST(ChangingNoise, SaysThatItLeavesMusicAlone) {
  const Channels audio{mixed(tune({-20.0}, {10.0}, kTalkRate), hiss({-60.0}, {10.0}, kTalkRate))};
  Warnings warnings;
  EXPECT_EQ(process(denoiser(), audio, kTalkRate, warnings), audio);
  EXPECT_NE(warnings.list().back().find("music and no talk"), std::string::npos);
}

TEST(ChangingNoise, ABedAWhisperAHeldNoteAndGatedTalkComeThroughWhole) {
  const auto inserted = [](const Samples& sound) {
    return mixed(joined({sentences(1), sound, silence({1.0}, kTalkRate), sentences(1)}),
                 hiss({-64.0}, {16.0}, kTalkRate));
  };
  Samples gated = mixed(sentences(3), hiss({-45.0}, {15.0}, kTalkRate));
  for (std::size_t i = 0; i < gated.size(); ++i) gated[i] *= i % 40000 < 24400 ? 1.0F : 0.0F;
  const std::array cases{mixed(sentences(3), tune({-40.0}, {15.0}, kTalkRate)),
                         inserted(whisper({-30.0}, {5.0}, kTalkRate)),
                         inserted(sung({-20.0}, {181.0}, {5.0}, kTalkRate)), gated};
  for (std::size_t c = 0; c < cases.size(); ++c) {
    const Samples result = process(denoiser(), {cases.at(c)}, kTalkRate)[0];
    EXPECT_LT(
        residual({between(result, {5.0}, {10.0}, kTalkRate)}, {between(cases.at(c), {5.0}, {10.0}, kTalkRate)}).value,
        -30.0)
        << c;
  }
}

TEST(ChangingNoise, StopsCutting60DecibelsBelowTheTalk) {
  for (const double noise : {-70.0, -90.0}) {
    const Samples result = process(denoiser(), {mixed(sentences(3), hiss({noise}, {15.0}, kTalkRate))}, kTalkRate)[0];
    EXPECT_NEAR(levelIn(result, 8.5, 9.5), std::min(noise, -80.0), 1.5);
  }
}

TEST(ChangingNoise, ASampleOfTheNoiseMakesItSteady) {
  const Channels sample{hiss({-60.0}, {2.0}, kTalkRate)};
  Settings steady = denoiser();
  steady.chain[0].levels.noise = NoiseKind::Steady;
  const RunOptions options{.noise = recordingOf(sample, kTalkRate)};
  EXPECT_EQ(process(denoiser(), {twoRooms()}, kTalkRate, options), process(steady, {twoRooms()}, kTalkRate, options));
}

TEST(ChangingNoise, NoThreadOrBlockChangesABitAndAnExcerptIsThatOfTheWhole) {
  const Channels audio{twoRooms()};
  for (Settings settings : {denoiser(), denoiser(crossover({{500.0}, {1500.0}}))}) {
    settings.chain[0].leveller = LevellerSettings{.pause = {-3.0}};
    const Channels whole = process(settings, audio, kTalkRate);
    EXPECT_EQ(process(settings, audio, kTalkRate, {.threads = 3, .blockFrames = 5000}), whole);
    const Channels part = process(settings, audio, kTalkRate, {.excerpt = Stretch{104000, 16000}});
    EXPECT_LT(residual(part, {between(whole[0], {13.0}, {15.0}, kTalkRate)}).value, -80.0);
  }
}

TEST(ChangingNoise, ALoopIsTheMiddleOfItsRepetitions) {
  const Samples once = twoRooms();
  const Samples thrice = process(denoiser(), {joined({once, once, once})}, kTalkRate)[0];
  EXPECT_LT(
      residual(process(denoiser(), {once}, kTalkRate, {.loop = true}), {between(thrice, {30.0}, {60.0}, kTalkRate)})
          .value,
      -60.0);
}

}  // namespace

}  // namespace bandpress::test
