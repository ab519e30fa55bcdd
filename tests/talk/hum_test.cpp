#include "talk/hum/hum.h"

#include <gtest/gtest.h>
#include <numbers>

#include "support/talk.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{8000.0};
using Samples = std::vector<float>;

/// Twelve harmonics, whose fundamental swings by `drift` every 20 s.
Samples humOf(Decibels level, Hertz fundamental, Seconds length, Hertz drift = {}, Hertz rate = kRate) {
  Samples samples(framesIn(length, rate));
  double phase = 0.0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Hertz now = fundamental + drift * std::sin(2.0 * std::numbers::pi * durationOf(i, rate).value / 20.0);
    phase += 2.0 * std::numbers::pi * (now / rate);
    for (int k = 1; k <= 12; ++k) samples[i] += static_cast<float>(std::sin(k * phase + k * k) / k);
  }
  return scaled({samples}, level - rmsOf(samples))[0];
}

Samples talk(Hertz rate = kRate) {
  return mixed(joined({voice({-26.0}, {2.5}, rate), silence({0.6}, rate), voice({-26.0}, {2.9}, rate, 2)}),
               hiss({-76.0}, {6.0}, rate));
}

std::vector<Hertz> linesIn(const Channels& audio, Hertz rate = kRate, const Pace& pace = kPlainPace) {
  HumSurvey finder{{rate, audio.size()}};
  survey(audio, rate, finder, pace);
  return finder.finish();
}

Channels without(const std::vector<Hertz>& lines, const Channels& audio, FrameCount origin = 0,
                 const Pace& pace = kPlainPace) {
  return through(std::make_unique<HumRemover>(lines, Format{kRate, audio.size()}, origin, pace), audio, kRate, pace);
}

TEST(Hum, FindsEachHarmonicOfEitherMainsAtAnyRate) {
  for (const auto& [mains, rate] : {std::pair{50.0, 8000.0}, {59.8, 11025.0}, {50.3, 44100.0}}) {
    const auto lines = linesIn({mixed(talk({rate}), humOf({-36.0}, {mains}, {6.0}, {}, {rate}))}, {rate});
    ASSERT_EQ(lines.size(), 12U) << mains;
    for (std::size_t k = 0; k < lines.size(); ++k)
      EXPECT_NEAR(lines[k].value / static_cast<double>(k + 1), mains, 0.01);
  }
}

TEST(Hum, TheLinesDependOnNoGainPaceOrOtherChannel) {
  const Channels audio{mixed(talk(), humOf({-46.0}, {60.0}, {6.0}))};
  const std::vector<Hertz> lines = linesIn(audio);
  EXPECT_FALSE(lines.empty());
  EXPECT_EQ(linesIn(scaled(audio, {-40.0}), kRate, {48, 3}), lines);
  EXPECT_EQ(linesIn({talk(), audio[0]}), lines);
}

TEST(Hum, NoneInSpeechNoiseSilenceOrATestTone) {
  for (const Samples& audio : {talk(), hiss({-20.0}, {6.0}, kRate), silence({4.0}, kRate), Samples{}, Samples{0.5F},
                               tone({50.0}, 0.5, {6.0}, kRate), tone({120.0}, 0.5, {6.0}, kRate)})
    EXPECT_TRUE(linesIn({audio}).empty());
}

TEST(Hum, NoneInAHeldChordOnAnyBassNote) {
  for (int root = 0; root < 12; ++root) {
    Samples chord = silence({3.0}, kRate);
    for (const int interval : {0, 7, 12, 16, 19, 24})
      chord = mixed(chord, tone({55.0 * std::exp2((root + interval - 3) / 12.0)}, 0.1, {3.0}, kRate));
    EXPECT_TRUE(linesIn({chord}).empty()) << root;
  }
}

TEST(Hum, GoesFromUnderSpeechAtTheEndsAsInTheMiddleAlsoWhenItDrifts) {
  const Samples clean = talk();
  for (const double drift : {0.0, 0.05}) {
    const Channels audio{mixed(clean, humOf({-31.0}, {50.0}, {6.0}, {drift}))};
    const Samples left = mixed(without(linesIn(audio), audio)[0], clean, -1.0F);
    for (const double start : {0.0, 2.5, 4.0, 5.5})
      EXPECT_LT(rmsOf(between(left, {start}, {start + 0.5}, kRate)).value, -31.0 - 20.0) << drift << " " << start;
  }
}

TEST(Hum, SpeechDoesNotRingIntoItsPauses) {
  const Samples clean = talk();
  const Samples result = without({{100.0}, {150.0}, {300.0}}, {clean})[0];
  EXPECT_LT(rmsOf(between(mixed(result, clean, -1.0F), {2.5}, {3.1}, kRate)).value, -76.0 - 10.0);
}

TEST(Hum, DigitalSilenceStaysSilent) {
  const Samples hum = humOf({-30.0}, {50.0}, {2.01});
  const Samples result = without({{50.0}, {100.0}}, {joined({hum, silence({0.5}, kRate), hum})})[0];
  EXPECT_EQ(peakBetween(result, {2.02}, {2.5}, kRate), kSilence);
}

TEST(Hum, NoPaceChangesABitAndAStretchWithItsContextIsThatOfTheWhole) {
  const Samples audio = mixed(joined({talk(), talk()}), humOf({-31.0}, {50.0}, {12.0}));
  const std::vector<Hertz> lines = linesIn({audio});
  const Channels whole = without(lines, {audio});
  EXPECT_EQ(without(lines, {audio}, 0, {48, 3}), whole);

  const Seconds start{1.2345};
  const Seconds end = start + humContext() * 2.0 + Seconds{1.0};
  const Samples part =
      without(lines, {between(audio, start, end, kRate)}, static_cast<FrameCount>(framesIn(start, kRate)))[0];
  EXPECT_LT(residual({between(part, humContext(), humContext() + Seconds{1.0}, kRate)},
                     {between(whole[0], start + humContext(), end - humContext(), kRate)})
                .value,
            -120.0);
}

}  // namespace

}  // namespace bandpress::test
