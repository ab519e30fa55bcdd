#include <gtest/gtest.h>

#include "bandpress/filterbank/filterbank.h"

#include "lab/match/profile.h"
#include "lab/match/sample.h"
#include "support/talk.h"

namespace bandpress::test {

namespace {

constexpr Format kMono{{48000.0}, 1};

/// Every band of a match at one level, with this distance between its quiet and its loud moments.
Profile even(Decibels level, Decibels spread = {12.0}) {
  Profile profile{.loudness = level + Decibels{15.0}, .length = {30.0}};
  Hertz low{20.0};
  for (const Hertz high : bandEdges(matchFilterbank(kMono.rate))) {
    profile.bands.push_back({low, high, level, level, level - spread / 2.0, level + spread / 2.0, false});
    low = high;
  }
  return profile;
}

Profile raised(Profile profile, std::size_t first, std::size_t end, Decibels gain) {
  for (std::size_t band = first; band < end; ++band)
    for (const auto level : kBandLevels) profile.bands[band].*level = profile.bands[band].*level + gain;
  return profile;
}

BandTable fitted(const Profile& input, const Profile& reference, double amount = 1.0) {
  return MatchFit{input, reference, amount}.processor(kMono).bands;
}

TEST(MatchFit, ALouderCopyNeedsNothing) {
  for (const Dynamics& band : fitted(even({-40.0}), even({-25.0}))) {
    EXPECT_EQ(band.mode, Mode::Off);
    EXPECT_EQ(band.makeup, Decibels{});
  }
}

TEST(MatchFit, AShelfIsMatchedByItsShareAndKeepsTheLoudness) {
  const Profile input = even({-40.0});
  for (const double amount : {1.0, 0.5}) {
    const BandTable bands = fitted(input, raised(input, 20, input.bands.size(), {6.0}), amount);
    EXPECT_NEAR((bands[25].makeup - bands[5].makeup).value, 6.0 * amount, 0.1);
    EXPECT_LT(bands[5].makeup.value, 0.0);
    EXPECT_GT(bands[25].makeup.value, 0.0);
  }
}

TEST(MatchFit, TheRatioIsThatOfTheSpreadsWithinItsLimits) {
  for (const auto& [spread, mode, ratio] : {std::tuple{6.0, Mode::Compress, 2.0},
                                            {1.0, Mode::Compress, 4.0},
                                            {15.0, Mode::UpwardExpand, 1.25},
                                            {40.0, Mode::UpwardExpand, 1.5}}) {
    const Dynamics band = fitted(even({-40.0}), even({-40.0}, {spread}))[10];
    EXPECT_EQ(band.mode, mode) << spread;
    EXPECT_NEAR(band.ratio.value_or(0.0), ratio, 0.01) << spread;
  }
}

TEST(MatchFit, CopiesNoSingleNoteAndBoostsBy15DecibelsAtMost) {
  const Profile input = even({-40.0});
  const BandTable note = fitted(input, raised(input, 10, 11, {20.0}));
  EXPECT_LE(note[10].makeup - note[3].makeup, Decibels{4.0});

  const MatchFit far{raised(input, 28, input.bands.size(), {-25.0}), input, 1.0};
  EXPECT_GT(far.cappedBands(), 0U);
  EXPECT_EQ(far.processor(kMono).bands[32].makeup, Decibels{15.0});
}

TEST(MatchFit, ACorrectionAddsWhatATrialMissed) {
  const Profile input = even({-40.0});
  MatchFit fit{input, input, 1.0};
  fit.correctTone(input, raised(input, 10, 11, {-2.0}), {});
  const BandTable bands = fit.processor(kMono).bands;
  EXPECT_NEAR((bands[10].makeup - bands[3].makeup).value, 2.0, 0.1);
}

TEST(MatchFit, ShortAudioIsMatchedInLessAndBandsAboveACutoffInNothing) {
  Profile reference = even({-40.0});
  const Profile input = reference;
  reference.length = {1.0};
  EXPECT_FALSE(MatchFit(input, reference, 1.0).matchesDensity());
  EXPECT_TRUE(MatchFit(input, reference, 1.0).matchesBands());
  reference.length = {0.2};
  EXPECT_FALSE(MatchFit(input, reference, 1.0).matchesBands());

  Profile coded = raised(input, 30, input.bands.size(), {-42.0});
  markEmptyBands(coded);
  const MatchFit fit{input, coded, 1.0};
  EXPECT_FALSE(fit.leavesAlone(27));
  EXPECT_TRUE(fit.leavesAlone(30));
}

TEST(MatchProfile, ReferencesCountAlikeWhateverTheirLoudness) {
  const Profile mean = meanProfile({even({-20.0}), raised(even({-60.0}), 10, 11, {8.0})});
  EXPECT_NEAR((mean.bands[10].level - mean.bands[3].level).value, 4.0, 1e-9);
}

TEST(MatchProfile, WhiteNoiseFillsBandsByTheirWidthAndPausesDoNotCount) {
  constexpr Hertz kRate{16000.0};
  const Channels audio{joined({hiss({-20.0}, {6.0}, kRate), silence({6.0}, kRate)})};
  Activity activity;
  const Profile profile = profileOf(recordingOf(audio, kRate), matchFilterbank(kRate), 1, activity);
  EXPECT_NEAR(profile.length.value, 6.0, 0.5);
  for (const BandProfile& band : std::span{profile.bands}.subspan(10)) {
    EXPECT_NEAR(band.level.value, -20.0 + 10.0 * std::log10((band.high - band.low) / (kRate / 2.0)), 1.5);
    EXPECT_LT(band.spread().value, 4.0);
  }
}

TEST(MatchSample, IsFiftySecondsFromAllAlongALongRecording) {
  constexpr Hertz kRate{1000.0};
  const Channels audio{joined({tone({100.0}, 0.1, {300.0}, kRate), tone({100.0}, 0.4, {300.0}, kRate)})};
  EXPECT_FALSE(sampleOf(recordingOf({silence({60.0}, kRate)}, kRate), 60000));
  Clip clip{1};
  drain(*sampleOf(recordingOf(audio, kRate), 600000).value_or(Recording{}).open(), 1, clip);
  const std::vector<float> sample = clip.take()[0];
  EXPECT_NEAR(durationOf(sample.size(), kRate).value, 50.0, 2.0);
  EXPECT_NEAR(rmsOf(sample).value, rmsOf(audio[0]).value, 0.5);
}

}  // namespace

}  // namespace bandpress::test
