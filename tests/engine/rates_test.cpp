#include <gtest/gtest.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "bandpress/dsp/targets.h"
#include "bandpress/engine/run.h"

#include "engine/bands/planning.h"
#include "engine/bands/processor.h"
#include "support/dice.h"
#include "support/settings.h"
#include "support/twin.h"

namespace bandpress::test {

namespace {

using std::numbers::pi;

constexpr std::array<Hertz, 4> kRates{{{16000.0}, {44100.0}, {48000.0}, {96000.0}}};
constexpr Hertz kRate{16000.0};
constexpr Seconds kLength{0.8};

std::vector<float> clicks(Hertz rate) {
  std::vector<float> samples = silence(kLength, rate);
  for (std::size_t n = 0; n < samples.size(); n += framesIn({0.13}, rate) | 1U) samples[n] = 1.0F;
  return samples;
}

/// A kick whose pitch falls, and between its beats a snare of noise.
std::vector<float> drums(Hertz rate) {
  Dice dice{1};
  std::vector<float> samples = silence(kLength, rate);
  for (std::size_t n = 0; n < samples.size(); ++n) {
    const double kick = std::fmod(durationOf(n, rate).value, 0.4);
    const double snare = std::fmod(durationOf(n, rate).value + 0.2, 0.4);
    samples[n] = static_cast<float>(0.9 * std::exp(-kick / 0.05) *
                                        std::sin(2.0 * pi * (50.0 * kick - 3.0 * std::expm1(-kick / 0.02))) +
                                    0.9 * std::exp(-snare / 0.03) * dice.between(-1.0, 1.0));
  }
  return samples;
}

/// From 20 Hz to half the rate, as many octaves in each moment.
std::vector<float> sweep(Hertz rate) {
  const double growth = std::log(rate.value / 40.0) / kLength.value;
  std::vector<float> samples = silence(kLength, rate);
  for (std::size_t n = 0; n < samples.size(); ++n)
    samples[n] =
        static_cast<float>(0.9 * std::sin(2.0 * pi * 20.0 * std::expm1(growth * durationOf(n, rate).value) / growth));
  return samples;
}

std::vector<float> noise(Hertz rate) { return bursts(1, framesIn(kLength, rate), rate)[0]; }

constexpr std::array kSignals{clicks, drums, sweep, noise};

Dynamics erb37() {
  return {.mode = Mode::Compress,
          .threshold = {-36.0},
          .ratio = 2.0,
          .knee = {6.0},
          .release = milliseconds(120.0),
          .detector = {.type = DetectorType::Hilbert, .neighbours = 1}};
}

Settings at(BandRate bandRate, Settings settings) {
  settings.chain[0].filterbank.bandRate = bandRate;
  return settings;
}

bool isReduced(const Settings& settings, Hertz rate) {
  Warnings warnings;
  return Plan{settings, rate, warnings}.reducedBank(0) != nullptr;
}

double errorOf(const Settings& settings, const Channels& audio, Hertz rate, const RunOptions& options = {}) {
  return residual(process(settings, audio, rate, options), process(at(BandRate::Full, settings), audio, rate, options))
      .value;
}

TEST(Rates, Erb37IsReducedAndWithinSixtyDecibelsOfFull) {
  const Settings settings = settingsOf(erb37(), erb());
  for (const Hertz rate : kRates) {
    ASSERT_TRUE(isReduced(settings, rate));
    for (std::size_t s = 0; s < kSignals.size(); ++s)
      EXPECT_LT(errorOf(settings, {kSignals[s](rate)}, rate), -60.0) << rate.value << " Hz, signal " << s;
  }
}

/// Most are designs that the rule reduces, and the rest are just outside it.
Dynamics randomDynamics(Dice& dice) {
  Dynamics d{.mode = dice.among(std::array{Mode::Compress, Mode::Compress, Mode::Limit, Mode::Curve}),
             .threshold = {dice.between(-60.0, -20.0)},
             .ratio = dice.between(1.2, 4.0),
             .knee = {dice.oneIn(2) ? 0.0 : dice.between(0.0, 12.0)},
             .range = Decibels{dice.between(6.0, 42.0)},
             .points = {{{-70.0}, {-60.0}}, {{-50.0}, {-40.0}}, {{-20.0}, {-25.0}}, {{0.0}, {-20.0}}},
             .makeup = {dice.between(-3.0, 6.0)},
             .attack = milliseconds(std::exp(dice.between(0.0, 4.0))),
             .release = milliseconds(std::exp(dice.between(2.0, 6.0))),
             .lookahead = dice.upTo(12.0),
             .convention = dice.among(std::array{TimeConvention::Tau, TimeConvention::Rise10To90})};
  d.detector = {.type = dice.oneIn(2) ? DetectorType::Hilbert : DetectorType::Rms,
                .length = milliseconds(dice.between(0.0, 20.0)),
                .neighbours = static_cast<int>(dice.below(3))};
  if (dice.oneIn(12)) d.mode = dice.among(std::array{Mode::Expand, Mode::UpwardCompress, Mode::UpwardExpand});
  if (dice.oneIn(12)) d.ballistics = Ballistics::SmoothDecoupled;
  if (dice.oneIn(12)) d.placement = Placement::Level;
  return d;
}

TEST(Rates, AutoIsWithinSixtyDecibelsOfFullForRandomSettings) {
  constexpr unsigned kSeeds = 48;
  unsigned reduced = 0;
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    Dice dice{seed};
    const Hertz rate = kRates[seed % 4];
    const Settings settings = settingsOf(randomDynamics(dice), erb());
    if (!isReduced(settings, rate)) continue;
    ++reduced;
    EXPECT_LT(errorOf(settings, {kSignals[seed / 4 % 4](rate)}, rate), -60.0) << "seed " << seed;
  }
  EXPECT_GT(reduced, kSeeds / 3);
}

TEST(Rates, AutoLeavesAtTheFullRateWhatItCannotVouchFor) {
  std::vector<Dynamics> designs(9, erb37());
  designs[0].detector.type = DetectorType::Peak;
  designs[1].attack = {};
  designs[2].ratio = 10.0;
  designs[3].hold = milliseconds(5.0);
  designs[4].ballistics = Ballistics::Branching;
  designs[5].topology = Topology::Feedback;
  designs[6].solo = true;
  designs[7].mode = Mode::UpwardCompress;
  designs[8].detector = {.type = DetectorType::Rms, .length = {}};
  for (const Dynamics& dynamics : designs) EXPECT_FALSE(isReduced(settingsOf(dynamics, erb()), kRate));
}

TEST(Rates, ThePeakDetectorStaysAtTheFullRateAndSaysSo) {
  Warnings warnings;
  const Plan plan{at(BandRate::Reduced, settingsOf(compressor(), erb())), {48000.0}, warnings};
  EXPECT_EQ(plan.reducedBank(0), nullptr);
  ASSERT_EQ(warnings.list().size(), 1U);
  EXPECT_NE(warnings.list()[0].find("band_rate"), std::string::npos);
}

TEST(Rates, WithNoChangeOfGainTheInputComesBack) {
  for (const DetectorType type : {DetectorType::Hilbert, DetectorType::Rms}) {
    const Settings settings = settingsOf({.mode = Mode::Compress, .ratio = 1.0, .detector = {.type = type}}, erb());
    for (const Hertz rate : {Hertz{8000.0}, Hertz{44100.0}, Hertz{192000.0}}) {
      ASSERT_TRUE(isReduced(settings, rate));
      const Channels audio{clicks(rate), sweep(rate), std::vector<float>(framesIn(kLength, rate), 0.5F)};
      const Channels result = process(settings, audio, rate);
      for (std::size_t c = 0; c < audio.size(); ++c)
        EXPECT_LT(residual({result[c]}, {audio[c]}).value, -115.0) << rate.value << " Hz, signal " << c;
    }
  }
}

/// Each feature in some band, so that all rates take part.
Settings everything(const Link& link) {
  Dynamics d = erb37();
  d.lookahead = milliseconds(3.3);
  Settings settings = at(BandRate::Reduced, settingsOf(d, erb(), link));
  settings.output.mix = 0.8;
  BandTable& bands = settings.chain[0].bands;
  bands.resize(31, d);
  bands[1].detector = {.type = DetectorType::Rms, .window = Window::Rectangular, .length = milliseconds(32.0)};
  bands[2].smoother = {.type = SmootherType::MovingAverage, .length = milliseconds(8.0)};
  bands[3].hold = milliseconds(20.0);
  bands[4].mute = true;
  bands[5].key = KeySource::SidechainWideband;
  bands[6].prominence = Decibels{-30.0};
  bands[7].detector = {.type = DetectorType::Peak, .highpass = Hertz{300.0}};
  bands[8].key = KeySource::Self;
  bands[9].lookahead = {};
  bands[10].detector = {.type = DetectorType::Rms, .window = Window::Butterworth, .neighbours = 2};
  bands[11].topology = Topology::Feedback;
  bands[11].lookahead = {};
  bands[12].makeup = {6.0};
  if (link.mode == LinkMode::None) settings.chain[0].channels[1] = {d};
  return settings;
}

TEST(Rates, EveryFeatureAndLinkFollowsTheFullRate) {
  const Channels audio = bursts(2, 12000, kRate);
  const std::array<Channels, 2> keys{bursts(2, 9000, kRate, 5), bursts(1, 14000, kRate, 6)};
  std::size_t trial = 0;
  for (const LinkMode link :
       {LinkMode::Max, LinkMode::Rms, LinkMode::None, LinkMode::First, LinkMode::MidSide, LinkMode::Average}) {
    ASSERT_TRUE(isReduced(everything({link}), kRate));
    const RunOptions options{.sidechain = recordingOf(keys[trial++ % 2], kRate)};
    EXPECT_LT(errorOf(everything({link}), audio, kRate, options), -55.0) << trial;
  }
}

TEST(Rates, ASoloedLowBandFollowsTheFullRateWhateverItsTiming) {
  std::vector<Dynamics> designs(5, erb37());
  designs[1].lookahead = milliseconds(1.1);
  designs[2].detector = {.type = DetectorType::Rms};
  designs[3].detector = {.type = DetectorType::Rms, .window = Window::Rectangular, .length = milliseconds(32.0)};
  designs[4].smoother = {.type = SmootherType::MovingAverage, .length = milliseconds(4.1)};
  for (std::size_t d = 0; d < designs.size(); ++d) {
    Settings settings = at(BandRate::Reduced, settingsOf(designs[d], erb()));
    settings.chain[0].bands.resize(5, designs[d]);
    settings.chain[0].bands[3].solo = true;
    EXPECT_LT(errorOf(settings, {drums(kRate)}, kRate), -60.0) << d;
  }
}

/// Keeps the first channel or group of everything.
struct Witness final : BandObserver {
  void observe(const BandSignals& signals) override {
    const auto keep = [](ConstBlock block, std::vector<float>& kept) {
      kept.insert(kept.end(), block[0].begin(), block[0].end());
    };
    for (Channels* kept : {&splits, &outs, &levels, &gains}) kept->resize(signals.bands());
    for (std::size_t band = 0; band < signals.bands(); ++band) {
      keep(signals.split(band), splits[band]);
      keep(signals.level(band), levels[band]);
      keep(signals.gain(band), gains[band]);
      if (signals.outs.rows() > 0) keep(signals.out(band), outs[band]);
    }
  }
  Channels splits, outs, levels, gains;
};

/// Holds each sample of an outline against what a witness of the same run saw at its frame.
struct OutlineChecker final : BandObserver {
  explicit OutlineChecker(const Witness& whole) : witness{whole}, ends(whole.gains.size()) {}
  void observe(const BandSignals& /*signals*/) override { ADD_FAILURE(); }
  [[nodiscard]] std::size_t longestStep() const override { return 1000; }
  void observeOutline(const BandOutline& outline) override {
    auto frame = static_cast<std::size_t>(outline.first);
    EXPECT_LT(frame - ends[outline.band], outline.step);
    for (std::size_t n = 0; n < outline.gain.size(); ++n, frame += outline.step) {
      ASSERT_FLOAT_EQ(outline.gain[n], witness.gains[outline.band].at(frame));
      ASSERT_FLOAT_EQ(outline.steadiedLevel[n], witness.levels[outline.band].at(frame));
    }
    ends[outline.band] = frame;
  }
  const Witness& witness;
  std::vector<std::size_t> ends;
};

TEST(Rates, AnOutlineHasTheSamplesOfTheWholeViewFromEndToEnd) {
  const Channels audio = bursts(1, 30001, kRate);
  Dynamics dynamics = erb37();
  dynamics.lookahead = milliseconds(7.0);
  const Settings settings = at(BandRate::Reduced, settingsOf(dynamics, erb()));
  for (const std::optional<Stretch> excerpt : {std::optional<Stretch>{}, std::optional{Stretch{9001, 12345}}}) {
    Witness witness;
    process(settings, audio, kRate, {.observers = {&witness}, .excerpt = excerpt});
    OutlineChecker checker{witness};
    process(settings, audio, kRate, {.threads = 2, .observers = {&checker}, .excerpt = excerpt});
    for (const std::size_t end : checker.ends) EXPECT_GE(end, witness.gains[0].size());
  }
}

TEST(Rates, NeitherThreadsNorBlocksNorObserversChangeABit) {
  const Channels audio = bursts(2, 30000, kRate);
  const Channels key = bursts(2, 30000, kRate, 5);
  const Settings settings = everything({LinkMode::None});
  const Channels best = process(settings, audio, kRate, {.sidechain = recordingOf(key, kRate)});
  Witness witness;
  EXPECT_TRUE(
      process(settings, audio, kRate,
              {.sidechain = recordingOf(key, kRate), .threads = 3, .blockFrames = 12000, .observers = {&witness}}) ==
      best);
  for (const std::string& target : simdTargets()) {
    useSimdTarget(target);
    EXPECT_LT(residual(process(settings, audio, kRate, {.sidechain = recordingOf(key, kRate)}), best).value, -100.0)
        << target;
  }
  useSimdTarget(simdTargets().front());
}

TEST(Rates, AtTheFullRateAnObserverChangesNoBitEither) {
  const Channels audio = bursts(2, 9000, kRate);
  for (const LinkMode link : {LinkMode::Max, LinkMode::None, LinkMode::MidSide}) {
    const Settings settings = settingsOf(compressor(), erb(), {link});
    Witness witness;
    EXPECT_TRUE(process(settings, audio, kRate, {.threads = 3}) ==
                process(settings, audio, kRate, {.observers = {&witness}}));
  }
}

TEST(Rates, ObserversSeeTheBandsAtTheInputsRate) {
  const Channels audio{drums(kRate)};
  const Settings settings = settingsOf(erb37(), erb());
  Witness reduced;
  Witness full;
  Warnings warnings;
  Clip result{1};
  const Outcome outcome =
      run(Plan{settings, kRate, warnings}, recordingOf(audio, kRate), result, {.observers = {&reduced}}, warnings);
  process(at(BandRate::Full, settings), audio, kRate, {.observers = {&full}});
  EXPECT_LT(residual(reduced.splits, full.splits).value, -85.0);
  EXPECT_LT(residual(reduced.gains, full.gains).value, -60.0);
  EXPECT_LT(residual(reduced.levels, full.levels).value, -30.0);

  Channels sum{silence(kLength, kRate)};
  Channels products = reduced.splits;
  for (std::size_t band = 0; band < products.size(); ++band) {
    std::ranges::transform(sum[0], reduced.outs[band], sum[0].begin(), std::plus{});
    std::ranges::transform(products[band], reduced.gains[band], products[band].begin(), std::multiplies{});
    EXPECT_NEAR(outcome.bandGains[0][band].least, std::ranges::min(full.gains[band]), 0.002);
  }
  EXPECT_LT(residual(sum, result.take()).value, -120.0);
  EXPECT_LT(residual(products, reduced.outs).value, -60.0);
}

/// The energies of each cell.
std::vector<Energies> weighed(const Settings& settings, const Channels& audio, std::size_t hops, std::size_t workers) {
  Warnings warnings;
  const Plan plan{settings, kRate, warnings};
  const Pace pace{plan.hop() * hops, workers};
  Wiring wiring{plan, 0, audio.size(), 0};
  wiring.weighs = true;
  std::vector<std::unique_ptr<Stage>> stages;
  auto processor = std::make_unique<Processor>(plan, 0, wiring, std::vector<BandObserver*>{}, pace);
  const Processor& scales = *processor;
  stages.push_back(std::move(processor));
  Tee nowhere;
  render({*recordingOf(audio, kRate).open(), nullptr, nowhere, audio.size(), 0}, stages, pace);
  std::vector<Energies> energies(wiring.cells.size());
  for (std::size_t cell = 0; cell < energies.size(); ++cell) energies[cell] = scales.energies(cell);
  return energies;
}

TEST(Rates, WeighingGivesEachBandsEnergyAroundItsGainAtAnyPace) {
  const Channels audio{joined({silence({0.1}, kRate), drums(kRate)})};
  Dynamics dynamics = erb37();
  dynamics.lookahead = milliseconds(10.0);
  Witness full;
  process(at(BandRate::Full, settingsOf(dynamics, erb())), audio, kRate, {.observers = {&full}});
  dynamics.makeup = {6.0};
  for (const BandRate bandRate : {BandRate::Full, BandRate::Reduced}) {
    const Settings settings = at(bandRate, settingsOf(dynamics, erb()));
    const std::vector<Energies> energies = weighed(settings, audio, 1, 1);
    const std::vector<Energies> again = weighed(settings, audio, 2, 3);
    for (std::size_t band = 0; band < energies.size(); ++band) {
      Energies expected;
      for (std::size_t n = 0; n < audio[0].size(); ++n) {
        expected.before += std::pow(full.splits[band][n], 2);
        expected.after += std::pow(full.splits[band][n] * full.gains[band][n], 2);
      }
      EXPECT_NEAR(energies[band].before / expected.before, 1.0, 0.002) << band;
      EXPECT_NEAR(energies[band].after / expected.after, 1.0, 0.002) << band;
      EXPECT_EQ(again[band].after, energies[band].after);
    }
  }
}

TEST(Rates, WeighingAtTheLowestRatesGivesTheMakeUpWithinATenthOfADecibel) {
  Dynamics dynamics = erb37();
  dynamics.lookahead = milliseconds(10.0);
  dynamics.threshold = {-50.0};
  const Settings full = at(BandRate::Full, settingsOf(dynamics, erb()));
  const Settings fast = at(BandRate::Auto, full);
  const std::vector<std::size_t> steps = weighingSteps(fast.chain[0], kRate);
  ASSERT_NE(steps, bandSteps(fast.chain[0], kRate));
  // A tone at the rate of its band's samples folds to 0 Hz.
  const std::vector<Hertz> edges = bandEdges(fast.chain[0].filterbank, kRate);
  std::vector<float> tones = drums(kRate);
  for (std::size_t band = 1; band < edges.size(); ++band) {
    const double rate = kRate.value / static_cast<double>(steps[band]);
    const double folding = rate * std::ceil(edges[band - 1].value / rate);
    if (folding >= edges[band].value) continue;
    for (std::size_t n = 0; n < tones.size(); ++n)
      tones[n] += static_cast<float>(0.1 * std::cos(2.0 * pi * folding * static_cast<double>(n) / kRate.value));
  }
  for (const std::vector<float>& signal : {drums(kRate), tones}) {
    const Channels audio{joined({silence({0.1}, kRate), signal, silence({0.1}, kRate)})};
    const std::vector<Energies> exact = weighed(full, audio, 1, 1);
    const std::vector<Energies> quick = weighed(fast, audio, 1, 1);
    for (std::size_t band = 0; band < exact.size(); ++band)
      EXPECT_NEAR(powerToDecibels(quick[band].before / quick[band].after).value,
                  powerToDecibels(exact[band].before / exact[band].after).value, 0.1)
          << band;
  }
}

}  // namespace

}  // namespace bandpress::test
