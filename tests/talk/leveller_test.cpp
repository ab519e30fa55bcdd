#include "talk/leveller/leveller.h"

#include <gtest/gtest.h>

#include "support/talk.h"
#include "talk/leveller/survey.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{8000.0};
constexpr Decibels kRoom{-66.0};
using Samples = std::vector<float>;

Samples said(double level, double seconds, unsigned seed = 1) { return voice({level}, {seconds}, kRate, seed); }
Samples rest(double seconds) { return silence({seconds}, kRate); }
Samples inRoom(const Channels& parts, unsigned seed = 1) {
  const Samples all = joined(parts);
  return mixed(all, hiss(kRoom, durationOf(all.size(), kRate), kRate, seed));
}

/// Turns from 0.5 s, 5.5 s, 13.5 s and, with no gap, 16.5 s, until 19.5 s.
Samples conversation() {
  return inRoom(
      {rest(0.5), said(-20, 4), rest(1), said(-35, 4, 2), rest(4), said(-20, 3, 3), said(-35, 3, 4), rest(1)});
}

/// Surveys and levels audio whose channels are each a group.
struct Levelled {
  explicit Levelled(Channels audio, const LevellerSettings& wanted = {}, const Pace& pace = kPlainPace)
      : input{std::move(audio)} {
    for (std::size_t c = 0; c < input.size(); ++c) groups.push_back({c});
    const Format format{kRate, input.size()};
    TimelineSurvey listener{format, groups, inMemory};
    LevellerSurvey finder{format, groups, inMemory};
    Tee both;
    both.add(listener);
    both.add(finder);
    survey(input, kRate, both, pace);
    Levelling levelling = finder.finish(wanted, listener.finish(), warnings);
    findings = levelling.findings;
    gains = std::make_unique<Course>(std::move(levelling.gains));
    output = rerun(input, 0, pace);
  }

  [[nodiscard]] Channels rerun(const Channels& audio, FrameCount origin, const Pace& pace = kPlainPace,
                               const Leveller::Watcher& watcher = {}) const {
    return through(std::make_unique<Leveller>(*gains, groups, watcher, origin, pace), audio, kRate, pace);
  }
  [[nodiscard]] double level(double from, double to, std::size_t channel = 0) const {
    return rmsOf(between(output[channel], {from}, {to}, kRate)).value;
  }
  [[nodiscard]] double gain(double from, double to, std::size_t channel = 0) const {
    return level(from, to, channel) - rmsOf(between(input[channel], {from}, {to}, kRate)).value;
  }

  Channels input;
  std::unique_ptr<Course> gains;
  std::vector<LinkGroup> groups;
  Warnings warnings;
  std::vector<LevellerFindings> findings;
  Channels output;
};

TEST(Leveller, BringsTurnsToOneLoudnessFromTheirFirstWord) {
  const Levelled talk{{conversation()}};
  for (const double start : {5.5, 13.5, 16.5}) EXPECT_NEAR(talk.level(start, start + 3), talk.level(0.5, 4.5), 1.0);
  EXPECT_NEAR(talk.gain(5.5, 5.55), talk.gain(5.5, 6.5), 1.0);
  EXPECT_NEAR(talk.gain(16.2, 16.4), talk.gain(13.5, 16.0), 1.5);
  EXPECT_TRUE(talk.warnings.list().empty());
}

TEST(Leveller, LiftsNoNoiseBreathOrClickInAPause) {
  const Levelled talk{
      {inRoom({said(-20, 4), rest(1), said(-35, 4, 2), rest(0.5), hiss({-45.0}, {0.5}, kRate, 2), rest(1),
               impulse(0, 4000, 0.1F), said(-35, 3, 3), rest(4), hiss({-45.0}, {0.5}, kRate, 3), rest(4)})}};
  EXPECT_GT(talk.gain(5, 9), 10.0);
  EXPECT_LE(talk.gain(9.3, 11.2), 0.01);
  EXPECT_LE(talk.gain(14.8, 23), 0.01);
}

TEST(Leveller, LiftsNoBreathBetweenTwoWords) {
  const Levelled talk{{inRoom({said(-20, 2.5), rest(0.06), hiss({-42.0}, {0.24}, kRate, 2), rest(0.06),
                               said(-18, 2.5, 2), rest(1), said(-35, 4, 3)})}};
  EXPECT_LT(talk.gain(2.56, 2.8), talk.gain(0, 2.5) + 1.0);
}

TEST(Leveller, ANoiseFloorThatRisesIsNotSpeech) {
  const Levelled talk{{inRoom({said(-20, 4), rest(1), said(-35, 4, 2), rest(2), hiss({-45.0}, {5.0}, kRate, 2)})}};
  EXPECT_LE(talk.gain(10, 16), 0.01);
}

TEST(Leveller, PausesOfDigitalSilenceServeAsWell) {
  const Levelled talk{{joined({said(-20, 4), rest(4), said(-35, 4, 2)})}};
  EXPECT_NEAR(talk.level(8, 12), talk.level(0, 4), 1.0);
}

TEST(Leveller, KeepsToItsRangeAndAddsThePauseGain) {
  const Levelled talk{{conversation()}, {.range = {6.0}, .pause = {-10.0}}};
  EXPECT_NEAR(talk.gain(5.6, 9.4), 6.0, 0.1);
  EXPECT_NEAR(talk.gain(10, 10.5), -10.0, 0.1);
}

TEST(Leveller, BoostsAPhraseNearTheFloorByTwiceItsDepthBeyond8Decibels) {
  const Samples room = hiss({-48.0}, {15.0}, kRate);
  const Levelled talk{{mixed(joined({said(-10, 5), rest(3), said(-34, 4, 2), rest(3)}), room)}, {.range = {30.0}}};
  const auto loudness = [&](double from, double to) {
    LoudnessMeter meter{{kRate, 1}};
    survey({between(talk.input[0], {from}, {to}, kRate)}, kRate, meter);
    return meter.histogram().levelFree().value;
  };
  // Its syllables are up to 3 dB louder than its mean.
  const double depth = loudness(8, 12) - loudness(12, 15);
  EXPECT_GE(talk.gain(8.5, 11.5), 2.0 * (depth - 8.0) - 1.0);
  EXPECT_LE(talk.gain(8.5, 11.5), 2.0 * (depth + 3.0 - 8.0));
  EXPECT_LT(talk.level(8.5, 11.5), talk.level(0, 5) - 6.0);
}

TEST(Leveller, BoostsNoStepToMoreThan11DecibelsAboveTheLoudness) {
  Samples quiet = said(-38, 6, 2);
  for (std::size_t i = 24000; i < 24320; ++i)
    quiet[i] += 0.15F * static_cast<float>(std::sin(0.7 * static_cast<double>(i)));
  const Levelled talk{{inRoom({said(-20, 6), rest(1), quiet, rest(1)})}};
  EXPECT_GT(talk.gain(7, 9.5), 13.0);
  EXPECT_LE(talk.level(10, 10.04), talk.findings[0].loudness.value + 11.0 + 0.7);
}

TEST(Leveller, ACutStaysInAPauseAndFadesFromTwoSecondsOn) {
  const Levelled talk{{inRoom({said(-30, 30), rest(1), said(-22, 2, 2), rest(10)})}};
  const double cut = talk.gain(31.2, 32.8);
  EXPECT_LT(cut, -5.0);
  EXPECT_NEAR(talk.gain(34.0, 34.5), cut, 0.5);
  EXPECT_NEAR(talk.gain(36.5, 40), 0.0, 0.01);
}

TEST(Leveller, RestsOnlyInPausesLongerThan240Milliseconds) {
  const Levelled talk{
      {inRoom({said(-20, 6), rest(1), said(-35, 2, 2), rest(0.16), said(-35, 2, 3), rest(0.84), said(-35, 2, 4)})}};
  EXPECT_NEAR(talk.gain(9.04, 9.12), talk.gain(7, 9), 1.5);
  EXPECT_LE(talk.gain(11.5, 11.7), 0.01);
}

TEST(Leveller, LeavesAnEvenVoiceAsItIs) {
  for (const Samples& audio :
       {inRoom({said(-24, 5), rest(1), said(-25, 5, 2), rest(0.5), said(-23, 5, 3)}), inRoom({said(-24, 2)})}) {
    const Levelled talk{{audio}};
    EXPECT_FALSE(talk.findings[0].idle);
    EXPECT_LT(residual(talk.output, talk.input).value, -40.0);
  }
}

TEST(Leveller, SaysSoWhereItFindsNoSpeech) {
  const Samples swell = joined({tone({440.0}, 0.02, {5.0}, kRate), tone({440.0}, 0.2, {5.0}, kRate)});
  for (const Samples& audio : {rest(2), said(-20, 0.05), hiss({-30.0}, {5.0}, kRate), swell, Samples{}}) {
    const Levelled talk{{audio}};
    EXPECT_EQ(talk.output, talk.input);
    EXPECT_EQ(talk.warnings.list().size(), 1U);
  }
}

TEST(Leveller, LevelsEachMicrophoneButNeitherItsBleedNorADeadOne) {
  const Samples first = joined({said(-20, 5), rest(6), said(-20, 5, 2), rest(6)});
  const Samples second = joined({rest(5.5), said(-32, 5, 3), rest(6), said(-32, 5, 4), rest(0.5)});
  const Levelled talk{
      {inRoom({mixed(first, second, 0.1F)}), inRoom({mixed(second, first, 0.1F)}, 2), inRoom({rest(22)}, 3)}};
  EXPECT_NEAR(talk.level(5.5, 10.5, 1), talk.level(0, 5, 0), 1.0);
  EXPECT_NEAR(talk.findings[1].bleed.at(0).value, -20.0, 1.0);
  EXPECT_LE(talk.gain(11, 16, 1), 0.01);
  EXPECT_LE(talk.gain(5.5, 10.5, 0), 0.01);
  EXPECT_EQ(talk.output[2], talk.input[2]);
  ASSERT_EQ(talk.warnings.list().size(), 1U);
  EXPECT_NE(talk.warnings.list()[0].find("channel 3"), std::string::npos);
}

TEST(Leveller, SpeakersWhoTalkAtOnceAndQuieterCopiesAreNoBleed) {
  const Samples loud = inRoom({said(-20, 12)});
  for (const Samples& quiet : {inRoom({said(-34, 12, 2)}, 2), scaled({loud}, {-14.0})[0]}) {
    const Levelled talk{{loud, quiet}};
    EXPECT_NEAR(talk.level(0, 12, 1), talk.level(0, 12, 0), 1.0);
  }
}

TEST(Leveller, FollowsAGain) {
  const Levelled loud{{conversation()}};
  EXPECT_LT(residual(Levelled{scaled(loud.input, {-40.0})}.output, scaled(loud.output, {-40.0})).value, -80.0);
}

TEST(Leveller, NoPaceChangesABit) {
  const Samples other = inRoom({rest(9.7), said(-28, 3.5, 5), rest(7.3)}, 2);
  const Channels audio{mixed(conversation(), other, 0.2F), mixed(other, conversation(), 0.1F)};
  for (const LevellerSettings& settings : {LevellerSettings{}, {{0.5}, {9.0}, {-6.0}}, {{4.0}, {30.0}, {}}}) {
    EXPECT_EQ(Levelled(audio, settings, {48, 3}).output, Levelled(audio, settings).output);
  }
}

TEST(Leveller, AStretchIsThatOfTheWhole) {
  const Levelled talk{{conversation()}};
  const auto part = [](const Samples& all) { return Channels{Samples(&all[33333], &all[99999])}; };
  EXPECT_EQ(talk.rerun(part(talk.input[0]), 33333), part(talk.output[0]));
}

TEST(Leveller, NoJoinOfALongRecordingShows) {
  Channels parts;
  for (unsigned turn = 0; turn < 40; ++turn)
    parts.insert(parts.end(), {said(turn % 2 == 0 ? -20 : -34, 4.3, turn + 1), rest(0.7)});
  const Levelled talk{{inRoom(parts)}};
  for (int turn = 1; turn < 40; ++turn)
    EXPECT_NEAR(talk.level(5.0 * turn, 5.0 * turn + 4.3), talk.level(0, 4.3), 1.5) << turn;
}

TEST(Leveller, LiftsNoBump) {
  const Samples knocks =
      joined({bump({-36.0}, kRate), bump({-34.0}, kRate, 2), bump({-38.0}, kRate, 3), bump({-35.0}, kRate, 4)});
  const Levelled talk{{inRoom({said(-20, 4), rest(1), said(-35, 4, 2), rest(3), knocks, rest(3)})}};
  EXPECT_LE(talk.gain(12, 13.6), 0.01);
}

TEST(Leveller, GivesAJingleOneGainAndLeavesItOutOfTheLoudness) {
  const Levelled plain{{conversation()}};
  for (const double level : {-10.0, -34.0}) {
    const Levelled talk{{joined({inRoom({tune({level}, {10.0}, kRate), rest(0.5)}), conversation()})},
                        {.pause = {-6.0}}};
    EXPECT_NEAR(talk.findings[0].loudness.value, plain.findings[0].loudness.value, 0.5);
    for (int second = 1; second < 9; ++second) EXPECT_NEAR(talk.gain(second, second + 0.3), talk.gain(0, 1), 0.001);
    // A loud one comes down to the talk, and a quiet one is not lifted.
    EXPECT_NEAR(talk.level(0, 10), std::min(level, talk.level(11, 15)), 1.5);
  }
}

TEST(Leveller, TakesAWhisperAndAHeldNoteForTalk) {
  const Levelled talk{{inRoom({said(-20, 4), rest(2), whisper({-36.0}, {4.0}, kRate), rest(2), said(-20, 4, 2), rest(1),
                               sung({-21.0}, {181.0}, {5.0}, kRate), rest(1), said(-20, 4, 3)})},
                      {.pause = {-15.0}}};
  EXPECT_GT(talk.gain(6, 10), 6.0);
  EXPECT_NEAR(talk.level(17, 22), talk.level(0, 4), 2.0);
}

TEST(Leveller, LiftsAShortQuietSoundNoFurtherThanTheVoice) {
  const Levelled talk{{inRoom({said(-20, 5), rest(1), said(-38, 0.8, 2), rest(1), said(-20, 5, 3)})}};
  const auto loudest = [&](int from, int to) {
    double most = -HUGE_VAL;
    for (int tenth = 10 * from; tenth < 10 * to; ++tenth)
      most = std::max(most, talk.level(0.1 * tenth, 0.1 * tenth + 0.4));
    return most;
  };
  EXPECT_LE(loudest(6, 7), loudest(0, 5));
}

TEST(Leveller, LeavesRoomTone) {
  const Samples audio = inRoom({said(-20, 5), rest(4), said(-20, 5, 2)});
  const Levelled deep{{audio}, {.pause = {-40.0}}};
  const Levelled kept{{audio}, {.pause = {-40.0}, .roomTone = Decibels{55.0}}};
  const Levelled lower{{audio}, {.pause = {-40.0}, .roomTone = Decibels{30.0}}};
  EXPECT_NEAR(deep.gain(6, 8), -40.0, 0.01);
  // K-weighting counts white noise about 3 dB more than this voice.
  EXPECT_NEAR(kept.level(6, 8), -20.0 - 55.0 - 3.0, 1.5);
  EXPECT_NEAR(lower.gain(6, 8), 0.0, 0.01);
}

TEST(Leveller, ShowsTheGainThatItApplies) {
  Clip gains{1};
  const Levelled talk{{conversation()}};
  const Channels result = talk.rerun(talk.input, 0, {512, 2}, [&](ConstBlock block) { gains.write(block); });
  Channels product = gains.take();
  ASSERT_EQ(product[0].size(), result[0].size());
  for (std::size_t i = 0; i < product[0].size(); ++i) product[0][i] *= talk.input[0][i];
  EXPECT_EQ(product, result);
}

}  // namespace

}  // namespace bandpress::test
