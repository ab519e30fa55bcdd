#include "support/twin.h"

#include <gtest/gtest.h>

#include "bandpress/dsp/targets.h"
#include "bandpress/dynamics/conflicts.h"
#include "bandpress/engine/run.h"

#include "support/dice.h"
#include "support/settings.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{8000.0};
constexpr std::array kBallistics{Ballistics::SmoothBranching, Ballistics::Branching, Ballistics::SmoothDecoupled,
                                 Ballistics::Decoupled};
constexpr std::array kPlacements{Placement::GainDb, Placement::GainLinear, Placement::Level,
                                 Placement::LevelAboveThreshold, Placement::LevelSquared};
constexpr std::array kWindows{Window::Exponential, Window::Rectangular, Window::Butterworth};
constexpr std::array kLinks{LinkMode::Max, LinkMode::Rms, LinkMode::None, LinkMode::First, LinkMode::MidSide};

struct Trial {
  Channels audio = bursts(2, 4001, kRate);
  Channels sidechain{};
  Hertz rate = kRate;
  double limitDb = -80.0;
};

/// On every SIMD target: the output follows the twin's, and no block size or thread count changes a bit of it.
void expectTwin(const Settings& settings, const Trial& trial = {}) {
  const Channels expected = twin::process(settings, trial.audio, trial.rate, trial.sidechain);
  Warnings warnings;
  const Plan plan{settings, trial.rate, warnings};
  const auto render = [&](std::size_t threads, std::size_t blockFrames) {
    RunOptions options{.threads = threads, .blockFrames = blockFrames};
    if (!trial.sidechain.empty()) options.sidechain = recordingOf(trial.sidechain, trial.rate);
    Clip clip{trial.audio.size()};
    run(plan, recordingOf(trial.audio, trial.rate), clip, options, warnings);
    return clip.take();
  };
  for (const std::string& target : simdTargets()) {
    useSimdTarget(target);
    const Channels actual = render(1, 0);
    EXPECT_LT(residual(actual, expected).value, trial.limitDb) << target;
    EXPECT_EQ(residual(render(1, 48), actual).value, kSilence.value) << target;
    if (target == simdTargets().front()) EXPECT_EQ(residual(render(3, 1000), actual).value, kSilence.value);
  }
  useSimdTarget(simdTargets().front());
}

FilterbankSettings threeBands() { return crossover({{200.0}, {1500.0}}); }

std::vector<Dynamics> everyMode() {
  return {compressor(),
          {.mode = Mode::Off, .makeup = {3.0}},
          {.mode = Mode::Limit, .range = Decibels{9.0}, .makeup = {2.0}},
          {.mode = Mode::Expand, .ratio = 3.0, .knee = {10.0}},
          {.mode = Mode::Gate, .hysteresis = {4.0}, .attack = milliseconds(1.0)},
          {.mode = Mode::UpwardCompress, .ratio = 3.0},
          {.mode = Mode::UpwardExpand, .ratio = 1.5},
          {.mode = Mode::Curve,
           .knee = {4.0},
           .points = {{{-70.0}, {-75.0}}, {{-40.0}, {-30.0}}, {{-20.0}, {-20.0}}, {{0.0}, {-15.0}}}}};
}

TEST(Twin, EveryModeWithEveryBallisticsAndPlacement) {
  for (Dynamics d : everyMode()) {
    for (std::size_t i = 0; i < 20; ++i) {
      d.ballistics = kBallistics[i / 5];
      d.placement = kPlacements[i % 5];
      SCOPED_TRACE(testing::Message{} << "mode " << static_cast<int>(d.mode) << ", timing " << i);
      if (conflictsIn(d).empty())
        expectTwin(settingsOf(d), {.limitDb = d.ballistics == Ballistics::Branching ? -60.0 : -80.0});
    }
  }
}

TEST(Twin, FeedbackWithEveryBallisticsAndPlacement) {
  for (std::size_t i = 0; i < 48; ++i) {
    Dynamics d = compressor();
    d.topology = Topology::Feedback;
    d.ballistics = kBallistics[i / 4 % 4];
    d.placement = kPlacements[i % 4];
    d.detector.type = std::array{DetectorType::Peak, DetectorType::Rms, DetectorType::Average}[i / 16];
    if (i >= 32) d.detector.window = Window::Butterworth;
    SCOPED_TRACE(i);
    expectTwin(settingsOf(d), {.limitDb = -60.0});
  }
}

TEST(Twin, ThePublishedThreeToneDesigns) {
  std::vector<float> tones(600);
  for (std::size_t n = 0; n < tones.size(); ++n)
    tones[n] = static_cast<float>(
        std::array{2.0, 4.0, 0.5}[n / 200] *
        std::cos(2.0 * M_PI * std::array{300.0, 600.0, 1200.0}[n / 200] * durationOf(n, kRate).value));
  const SmootherSettings trend{.type = SmootherType::Trend, .attack = milliseconds(10.0), .release = milliseconds(2.0)};
  const SmootherSettings average{.type = SmootherType::MovingAverage, .length = durationOf(14, kRate)};
  for (const auto& [mode, ratio, threshold, smoother] : {std::tuple{Mode::Compress, 3.0, 1.0, average},
                                                         {Mode::Limit, 100.0, 2.2, trend},
                                                         {Mode::Expand, 3.0, 0.75, trend},
                                                         {Mode::Gate, 10.0, 2.2, trend},
                                                         {Mode::Gate, 100.0, 0.75, trend}}) {
    expectTwin(settingsOf({.mode = mode,
                           .threshold = toDecibels(threshold),
                           .ratio = ratio,
                           .attack = milliseconds(2.0),
                           .release = milliseconds(10.0),
                           .convention = TimeConvention::Settle20Db,
                           .placement = Placement::Level,
                           .smoother = smoother}),
               {.audio = {tones}, .limitDb = -60.0});
  }
}

TEST(Twin, EverySmoother) {
  for (Dynamics d : everyMode()) {
    for (const SmootherType type : {SmootherType::MovingAverage, SmootherType::OnePole, SmootherType::Trend}) {
      d.smoother.type = type;
      // When a smoothed gain stops moving depends on the precision, so trend follows a smoothed level, as published.
      if (type == SmootherType::Trend) d.placement = Placement::Level;
      SCOPED_TRACE(testing::Message{} << "mode " << static_cast<int>(d.mode) << ", smoother "
                                      << static_cast<int>(type));
      expectTwin(settingsOf(d), {.limitDb = type == SmootherType::Trend ? -60.0 : -80.0});
    }
  }
}

TEST(Twin, EveryWindowWithEveryLink) {
  for (std::size_t i = 0; i < 30; ++i) {
    Dynamics d = compressor();
    d.detector = {.type = i % 2 == 0 ? DetectorType::Rms : DetectorType::Average, .window = kWindows[i % 3]};
    SCOPED_TRACE(i);
    expectTwin(settingsOf(d, {}, {kLinks[i % 5]}));
  }
}

TEST(Twin, TheAverageLinkWithEveryDetector) {
  for (const DetectorType type : {DetectorType::Peak, DetectorType::Rms, DetectorType::Average}) {
    for (const Window window : kWindows) {
      Dynamics d = compressor();
      d.detector = {.type = type, .window = window};
      expectTwin(settingsOf(d, threeBands(), {LinkMode::Average}), {.audio = bursts(3, 4001, kRate)});
    }
  }
}

TEST(Twin, EveryFilterbank) {
  for (const int order : {2, 4, 6, 8})
    for (const Phase phase : {Phase::Minimum, Phase::Linear})
      expectTwin(settingsOf(compressor(), crossover({{150.0}, {400.0}, {900.0}, {2500.0}}, order, phase)));
  expectTwin(settingsOf(compressor(), erb()), {.audio = bursts(2, 14000, Hertz{44100.0}), .rate = {44100.0}});
}

TEST(Twin, TheHilbertDetectorWithEveryFilterbank) {
  Channels swells{tone({130.0}, 0.7, {0.5}, kRate), tone({1400.0}, 0.5, {0.5}, kRate)};
  for (auto& channel : swells)
    for (std::size_t n = 0; n < channel.size(); ++n)
      channel[n] *= static_cast<float>(std::pow(std::sin(4.0 * M_PI * durationOf(n, kRate).value), 4));
  Dynamics d = compressor();
  d.detector = {.type = DetectorType::Hilbert, .neighbours = 1, .highpass = Hertz{100.0}};
  for (const auto& filterbank : {FilterbankSettings{}, threeBands(), erb()})
    for (const LinkMode link : {LinkMode::Max, LinkMode::Rms, LinkMode::Average, LinkMode::First})
      expectTwin(settingsOf(d, filterbank, {link}), {.audio = swells});
}

TEST(Twin, ProminenceWithEveryFilterbankLinkAndKey) {
  const std::array banks{threeBands(), crossover({{1000.0}}, 8, Phase::Linear), erb()};
  for (std::size_t i = 0; i < 10; ++i) {
    Dynamics d = compressor();
    d.prominence = Decibels{-12.0};
    d.hold = milliseconds(static_cast<double>(i % 2));
    d.detector = {.type = std::array{DetectorType::Peak, DetectorType::Rms, DetectorType::Average}[i / 2 % 3],
                  .window = kWindows[i / 4],
                  .length = milliseconds(3.0),
                  .neighbours = i % 4 == 0 ? 1 : 0};
    if (i == 3) d.detector.highpass = Hertz{600.0};
    SCOPED_TRACE(i);
    expectTwin(settingsOf(d, banks[i == 8 ? 2 : i % 2], {kLinks[i % 5]}),
               {.sidechain = i % 3 == 1 ? bursts(1 + i % 2, 3000, kRate, 7) : Channels{}});
  }
}

TEST(Twin, GroupsAndSettingsForOneChannel) {
  Settings settings = settingsOf(compressor(), threeBands(), {LinkMode::Groups, {{0, 2, 17}, {4, 5}}});
  settings.chain[0].channels[3] = everyMode();
  expectTwin(settings, {.audio = bursts(19, 1500, kRate)});
}

TEST(Twin, SoloSilencesTheOtherBands) {
  Settings settings = settingsOf(compressor(), threeBands());
  settings.chain[0].bands.resize(3, compressor());
  settings.chain[0].bands[1].solo = true;
  expectTwin(settings);
}

/// Leaves out the designs whose gain jumps at a comparison, where rounding may decide.
Dynamics randomDynamics(Dice& dice, bool keyed, Hertz rate) {
  Dynamics d = dice.among(everyMode());
  if (d.mode == Mode::Gate) d = {.mode = keyed ? Mode::Duck : Mode::Compress};
  if (d.mode == Mode::Curve) d.range = Decibels{20.0};  // or it would follow the filters' rounding noise
  d.threshold = {dice.between(-45.0, -10.0)};
  d.attack = dice.upTo(30.0);
  d.release = dice.upTo(300.0);
  d.hold = dice.upTo(8.0);
  d.lookahead = dice.upTo(20.0);
  d.mute = dice.oneIn(12);
  d.key =
      keyed ? dice.among(std::array{KeySource::Auto, KeySource::Self, KeySource::SidechainWideband}) : KeySource::Auto;
  d.convention = dice.among(std::array{TimeConvention::Tau, TimeConvention::Rise10To90, TimeConvention::Settle20Db});
  d.ballistics =
      dice.among(std::array{Ballistics::SmoothBranching, Ballistics::SmoothDecoupled, Ballistics::Decoupled});
  d.placement = dice.among(kPlacements);
  d.detector = {.type = dice.among(std::array{DetectorType::Peak, DetectorType::Rms, DetectorType::Average}),
                .window = dice.among(kWindows),
                .length = dice.upTo(8.0),
                .neighbours = static_cast<int>(dice.below(3))};
  if (dice.oneIn(3)) d.detector.highpass = rate * dice.between(0.005, 0.1);
  if (dice.oneIn(3)) d.detector.lowpass = rate * dice.between(0.1, 0.4);
  d.smoother = {dice.among(std::array{SmootherType::None, SmootherType::MovingAverage, SmootherType::OnePole}),
                dice.upTo(4.0), dice.upTo(5.0), dice.upTo(20.0)};
  return conflictsIn(d).empty() ? d : compressor();
}

ProcessorSettings randomProcessor(Dice& dice, const Trial& trial) {
  ProcessorSettings processor{.link = {kLinks[dice.below(trial.audio.size() > 2 ? 4 : 5)]}, .bands = {compressor()}};
  std::vector<Hertz> edges{{dice.between(200.0, 400.0)}};
  while (!dice.oneIn(3) && edges.size() < 6) edges.push_back(edges.back() * dice.between(1.5, 3.0));
  if (!dice.oneIn(5))
    processor.filterbank =
        crossover(edges, dice.among(std::array{2, 4, 6, 8}), dice.oneIn(4) ? Phase::Linear : Phase::Minimum);
  if (dice.oneIn(5)) processor.levels = {Reference::Spl, {dice.between(0.0, 10.0)}};
  // The first entry listens to any side-chain, and the rest are random.
  for (std::size_t band = 0; band < edges.size(); ++band)
    processor.bands.push_back(randomDynamics(dice, !trial.sidechain.empty(), trial.rate));
  if (dice.oneIn(2)) std::swap(processor.bands.front(), processor.bands.back());
  return processor;
}

TEST(Twin, RandomSettingsRatesChannelsAndLengths) {
  for (unsigned seed = 0; seed < 80; ++seed) {
    Dice dice{seed};
    const Hertz rate{dice.among(std::array{8000.0, 11025.0, 22050.0, 48000.0})};
    const std::size_t frames = seed % 8 < 2 ? seed % 8 : dice.below(5000);
    Trial trial{.audio = bursts(1 + dice.below(4), frames, rate, seed), .rate = rate};
    if (dice.oneIn(2)) trial.sidechain = bursts(1 + dice.below(3), dice.below(6000), rate, seed + 1000);
    Settings settings{.chain = {randomProcessor(dice, trial)},
                      .output = {.mix = dice.oneIn(2) ? 1.0 : dice.between(0.0, 1.0),
                                 .addSidechain = !trial.sidechain.empty() && dice.oneIn(3),
                                 .gain = {dice.between(-6.0, 6.0)}}};
    if (dice.oneIn(4)) settings.chain.push_back(randomProcessor(dice, trial));
    SCOPED_TRACE(seed);
    expectTwin(settings, trial);
  }
}

}  // namespace

}  // namespace bandpress::test
