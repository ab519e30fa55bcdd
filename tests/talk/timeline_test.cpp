#include <gtest/gtest.h>

#include "support/dice.h"
#include "support/talk.h"
#include "talk/timeline/timeline.h"

namespace bandpress::test {

namespace {

using Samples = std::vector<float>;
constexpr Hertz kLowRate{8000.0};

struct Heard {
  Heard(const Channels& audio, Hertz itsRate) : rate{itsRate}, group(audio.size()), timeline{listen(audio)} {}

  [[nodiscard]] Timeline listen(const Channels& audio) {
    for (std::size_t channel = 0; channel < group.size(); ++channel) group[channel] = channel;
    TimelineSurvey listener{{rate, audio.size()}, {group}, inMemory};
    survey(audio, rate, listener);
    return listener.finish();
  }

  /// The mean of a lane between two times.
  [[nodiscard]] double share(Timeline::Lane lane, double from, double to) const {
    const auto first = static_cast<FrameCount>(framesIn({from}, rate));
    Buffer values{1, framesIn({to - from}, rate) + kVectorFrames};
    const Row row = values[0].first(framesIn({to - from}, rate));
    CourseReader reader{timeline.course, row.size()};
    reader.cover(first, row.size());
    reader.draw(timeline.rowOf(group, lane), first, 1, row);
    return extentOf(row).mean();
  }

  Hertz rate;
  LinkGroup group;
  Timeline timeline;
};

Samples overRoom(const Channels& parts, Hertz rate = kLowRate) {
  const Samples all = joined(parts);
  return mixed(all, hiss({-60.0}, durationOf(all.size(), rate), rate));
}

/// Music until 8 s, and talk from 9 s to 15 s.
Samples episode(Hertz rate) {
  return overRoom({tune({-22.0}, {8.0}, rate), silence({1.0}, rate), voice({-24.0}, {6.0}, rate), silence({3.0}, rate)},
                  rate);
}

TEST(Narrowband, ReadsTheFrequencyAndPowerOfAToneAtAnyRate) {
  for (const double rate : {4000.0, 8000.0, 11025.0, 44100.0, 192000.0}) {
    Narrowband narrowband{{{rate}, 1}};
    const std::size_t step = timelineStep({rate});
    const Samples samples = tone(narrowband.binWidth() * 64.0, 1.0, {0.2}, {rate});
    ConstRow power;
    for (std::size_t at = 0; at + step <= samples.size(); at += step)
      power = narrowband.measure({&samples[at], 1, step, step})[0];
    // A Hann window leaves two thirds of the mean square in the tone's own bin.
    EXPECT_NEAR(power[64], 0.5 * 2.0 / 3.0, 0.01) << rate;
    for (std::size_t bin = 0; bin < power.size(); ++bin)
      if (bin < 63 || bin > 65) EXPECT_LT(power[bin], 1e-4) << rate << " " << bin;
  }
}

TEST(Timeline, TellsMusicTalkAndPauseAtAnyRate) {
  for (const Hertz rate : {kLowRate, Hertz{11025.0}, Hertz{96000.0}}) {
    const Heard heard{{episode(rate)}, rate};
    EXPECT_EQ(heard.share(Timeline::Music, 0, 7.5), 1.0);
    EXPECT_EQ(heard.share(Timeline::Talk, 0, 7.5), 0.0);
    EXPECT_GT(heard.share(Timeline::Talk, 9.1, 15), 0.98);
    EXPECT_EQ(heard.share(Timeline::Music, 9.1, 18) + heard.share(Timeline::Bed, 9.1, 18), 0.0);
    EXPECT_EQ(heard.share(Timeline::Talk, 15.4, 18), 0.0);
    EXPECT_NEAR(heard.timeline.found[0].talk, 6.4 / 18.0, 0.03);
    EXPECT_NEAR(heard.timeline.found[0].music, 8.5 / 18.0, 0.04);
  }
}

TEST(Timeline, NeitherTheLevelNorAChannelInAntiphaseChangesIt) {
  const Samples mono = episode(kLowRate);
  const Heard plain{{mono}, kLowRate};
  for (const Channels& audio : {scaled({mono}, {-80.0}), Channels{mono, mixed(mono, mono, -2.0F)}}) {
    const Heard heard{audio, kLowRate};
    EXPECT_NEAR(heard.timeline.found[0].talk, plain.timeline.found[0].talk, 1e-4);
    EXPECT_NEAR(heard.timeline.found[0].music, plain.timeline.found[0].music, 1e-4);
  }
}

TEST(Timeline, BumpsRustleAndAWhineAreNoTalkAndNoMusic) {
  const Samples gap = silence({1.0}, kLowRate);
  const Samples sounds =
      overRoom({voice({-24.0}, {4.0}, kLowRate), gap, gap, bump({-24.0}, kLowRate), bump({-20.0}, kLowRate, 2), gap,
                hiss({-35.0}, {1.3}, kLowRate, 2), silence({8.0}, kLowRate)});
  const Heard heard{{mixed(sounds, sung({-50.0}, {220.0}, {20.0}, kLowRate))}, kLowRate};
  EXPECT_GT(heard.share(Timeline::Talk, 0, 4), 0.95);
  EXPECT_EQ(heard.share(Timeline::Talk, 4.5, 17), 0.0);
  EXPECT_EQ(heard.timeline.found[0].music, 0.0);
}

TEST(Timeline, AWhisperIsTalkButNotABreathBetweenWords) {
  const Samples gap = silence({2.0}, kLowRate);
  const Samples words = voice({-20.0}, {3.0}, kLowRate);
  const Heard heard{
      {overRoom({whisper({-40.0}, {4.0}, kLowRate), gap, words, whisper({-40.0}, {1.0}, kLowRate, 2), words})},
      kLowRate};
  EXPECT_GT(heard.share(Timeline::Talk, 0, 4), 0.95);
  EXPECT_LT(heard.share(Timeline::Voice, 9.1, 9.9), 0.05);
}

TEST(Timeline, MusicUnderTalkIsBoth) {
  const Samples gap = silence({1.0}, kLowRate);
  const Samples talk = overRoom({voice({-20.0}, {4.0}, kLowRate), gap, voice({-20.0}, {4.0}, kLowRate, 2), gap,
                                 voice({-20.0}, {4.0}, kLowRate, 3)});
  const Heard heard{{mixed(talk, tune({-42.0}, {14.0}, kLowRate))}, kLowRate};
  EXPECT_GT(heard.share(Timeline::Talk, 5, 9), 0.95);
  EXPECT_EQ(heard.share(Timeline::Bed, 0, 14), 1.0);
}

TEST(Timeline, DrumsUnderTalkAreMusicIfTheyKeepTime) {
  for (const bool inTime : {true, false}) {
    Samples drums;
    Dice dice{5};
    for (unsigned hit = 0; hit < 40; ++hit) {
      Samples one = bump({-38.0}, kLowRate, hit + 1);
      one.resize(framesIn({inTime ? 0.6 : dice.between(0.4, 0.9)}, kLowRate));
      drums.insert(drums.end(), one.begin(), one.end());
    }
    const Heard heard{{mixed(overRoom({voice({-24.0}, {20.0}, kLowRate)}), drums)}, kLowRate};
    EXPECT_EQ(heard.share(Timeline::Bed, 0, 20), inTime ? 1.0 : 0.0);
  }
}

// A filter or a reverb dies away into digital silence through hundreds of decibels.
TEST(Timeline, ATailThatDiesAwayLeavesNoTraceInLaterCues) {
  const Samples talk = overRoom({voice({-24.0}, {30.0}, kLowRate)});
  const auto cuesAfter = [&](const Samples& start) {
    const Samples samples = joined({start, talk});
    Narrowband narrowband{{kLowRate, 1}};
    CueFinder finder{narrowband.binWidth()};
    const std::size_t step = timelineStep(kLowRate);
    Samples cues(cue::Count);
    for (std::size_t at = 0; at + step <= samples.size(); at += step)
      finder.hear(narrowband.measure({&samples[at], 1, step, step})[0], cues);
    return cues;
  };
  const Samples expected = cuesAfter({});
  for (const double decibelsPerSecond : {40.0, 100.0, 1000.0}) {
    Samples tail = hiss({-30.0}, {10.0}, kLowRate);
    for (std::size_t n = 0; n < tail.size(); ++n)
      tail[n] *= static_cast<float>(toLinear(Decibels{-decibelsPerSecond * durationOf(n, kLowRate).value}));
    const Samples cues = cuesAfter(tail);
    for (std::size_t row = 0; row < cue::Count; ++row)
      EXPECT_NEAR(cues[row], expected[row], 1e-4 * std::abs(expected[row])) << decibelsPerSecond << " " << row;
    const Heard heard{{joined({tail, talk})}, kLowRate};
    EXPECT_EQ(heard.timeline.found[0].music, 0.0) << decibelsPerSecond;
  }
}

TEST(Timeline, HoldsNothingOfSilenceOrOfNoAudio) {
  for (const Samples& audio :
       {Samples{}, Samples(1, 0.5F), silence({5.0}, kLowRate), hiss({-30.0}, {20.0}, kLowRate)}) {
    const Heard heard{{audio}, kLowRate};
    EXPECT_EQ(heard.timeline.found[0].talk + heard.timeline.found[0].music, 0.0);
  }
}

}  // namespace

}  // namespace bandpress::test
