#include <gtest/gtest.h>
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "bandpress/filterbank/filterbank.h"

#include "filterbank/reduced_bank.h"
#include "support/settings.h"

namespace bandpress::test {

namespace {

using std::numbers::pi;

constexpr Hertz kRate{16000.0};
constexpr double kHalfDb = -6.0206;

/// The impulse response of each band.
class Responses {
 public:
  explicit Responses(const FilterbankSettings& settings, Hertz rate = kRate)
      : rate_{rate}, bank_{settings, rate, kFrames}, bands_{bank_.bands(), kFrames} {
    Buffer impulse{1, kFrames};
    impulse[0][0] = 1.0F;
    const auto splitter = bank_.splitter(1, {kFrames, 1});
    Relay::run(1, [&](const Turn& turn) {
      splitter->split(turn, impulse.block(), bands_.block());
      return false;
    });
  }

  [[nodiscard]] const Filterbank& bank() const { return bank_; }
  [[nodiscard]] ConstRow of(std::size_t band) const { return bands_[band]; }

  /// With the bank's latency taken off.
  [[nodiscard]] std::complex<double> at(std::size_t band, Hertz frequency) const {
    const double angle = -2.0 * pi * (frequency / rate_);
    const std::complex<double> turn = std::polar(1.0, angle);
    std::complex<double> phase = std::polar(1.0, -angle * static_cast<double>(bank_.latency()));
    std::complex<double> sum;
    for (const float sample : bands_[band]) {
      sum += phase * static_cast<double>(sample);
      phase *= turn;
    }
    return sum;
  }
  [[nodiscard]] double decibels(std::size_t band, Hertz frequency) const {
    return toDecibels(std::abs(at(band, frequency))).value;
  }

 private:
  static constexpr std::size_t kFrames = 4096;

  Hertz rate_;
  Filterbank bank_;
  Buffer bands_;
};

TEST(Crossover, NeighbouringBandsMeetSixDecibelsDownAndInPhase) {
  for (const int order : {2, 4, 6, 8}) {
    for (const Phase phase : {Phase::Minimum, Phase::Linear}) {
      const Responses bands{crossover({{800.0}}, order, phase)};
      EXPECT_NEAR(bands.decibels(0, {800.0}), kHalfDb, 0.001);
      EXPECT_NEAR(bands.decibels(1, {800.0}), kHalfDb, 0.001);
      for (const double hertz : {500.0, 800.0, 1300.0})
        EXPECT_NEAR(std::arg(bands.at(0, {hertz}) / bands.at(1, {hertz})), 0.0, 1e-3) << order;
    }
  }
}

TEST(Crossover, EachOrderFallsSixDecibelsAnOctave) {
  for (const int order : {2, 4}) {
    const Responses bands{crossover({{800.0}}, order)};
    EXPECT_NEAR(bands.decibels(1, {100.0}) - bands.decibels(1, {50.0}), -kHalfDb * order, 0.15);
  }
}

TEST(Crossover, MinimumPhaseBandsAddUpToAnAllPassThatTurnsThePhase) {
  const Responses bands{crossover({{200.0}, {900.0}, {4000.0}})};
  const auto sumAt = [&](Hertz frequency) {
    std::complex<double> sum;
    for (std::size_t band = 0; band < 4; ++band) sum += bands.at(band, frequency);
    return sum;
  };
  for (const double hertz : {30.0, 200.0, 450.0, 900.0, 2000.0, 7900.0})
    EXPECT_NEAR(std::abs(sumAt({hertz})), 1.0, 1e-5);
  EXPECT_GT(std::abs(std::arg(sumAt({200.0}))), 2.0);
  EXPECT_EQ(bands.bank().latency(), 0U);
}

TEST(Crossover, LinearPhaseBandsRingAsLongBeforeAClickAsAfterIt) {
  const Responses bands{crossover({{300.0}, {2000.0}}, 4, Phase::Linear)};
  const std::size_t middle = bands.bank().latency();
  ASSERT_GT(middle, 0U);
  for (std::size_t band = 0; band < 3; ++band)
    for (std::size_t n = 1; n <= middle; ++n) ASSERT_NEAR(bands.of(band)[middle - n], bands.of(band)[middle + n], 1e-6);
}

TEST(Crossover, ASplitThatTheRateCannotHoldIsDropped) {
  const Filterbank bank{crossover({{1000.0}, {7950.0}}), kRate, kVectorFrames};
  EXPECT_EQ(bank.bands(), 2U);
  EXPECT_EQ(bank.highEdge(1).value, 8000.0);
}

TEST(Erb, EachBandIsAsWideAsTheEarsFilter) {
  const std::vector<Hertz> edges = bandEdges(erb());
  for (std::size_t band = 1; band < edges.size(); ++band) {
    const double centre = (edges[band] + edges[band - 1]).value / 2.0;
    const double glasbergAndMoore = 24.7 * (0.00437 * centre + 1.0);
    EXPECT_NEAR((edges[band] - edges[band - 1]).value / glasbergAndMoore, 1.0, 0.04) << band;
  }
}

TEST(Erb, ABandIsFlatInsideHalfAtItsEdgesAndGoneHalfATransitionBeyond) {
  const Responses bands{erb()};
  for (const std::size_t band : {5U, 17U, 29U}) {
    const Hertz low = bands.bank().lowEdge(band);
    const Hertz high = bands.bank().highEdge(band);
    EXPECT_NEAR(bands.decibels(band, (low + high) / 2.0), 0.0, 0.002);
    for (const Hertz edge : {low, high}) EXPECT_NEAR(bands.decibels(band, edge), kHalfDb, 0.002);
    for (const Hertz outside : {low - Hertz{21.0}, high + Hertz{21.0}}) EXPECT_LT(bands.decibels(band, outside), -78.0);
  }
}

TEST(Erb, TheBandsAddUpToOneDelayedClick) {
  const Responses bands{erb()};
  for (std::size_t n = 0; n < bands.of(0).size(); ++n) {
    double sum = 0.0;
    for (std::size_t band = 0; band < bands.bank().bands(); ++band) sum += bands.of(band)[n];
    ASSERT_NEAR(sum, n == bands.bank().latency() ? 1.0 : 0.0, 1e-6);
  }
}

TEST(ReducedBank, ItsPassbandsAreTheFiltersOwnAndAddUpToTheInput) {
  const Responses filters{erb()};
  const std::size_t bands = filters.bank().bands();
  const ReducedBank bank{erb(), kRate, 4096, std::vector<std::size_t>(bands, 1), {}};
  const std::size_t size = bank.fft().size();
  std::vector<double> sum(size / 2 + 1);
  for (std::size_t band = 0; band < bands; ++band) {
    const Passband passband = bank.passband(band);
    const auto first = static_cast<std::size_t>(passband.firstBin);
    for (std::size_t bin = first; bin < first + passband.gains.size(); ++bin) {
      // Every bin but the two at the ends also stands for its mirror image.
      const double gain = passband.gains[bin - first] / (bin % (size / 2) == 0 ? 1.0 : 2.0);
      sum[bin] += gain;
      const Hertz frequency = kRate * static_cast<double>(bin) / static_cast<double>(size);
      if (bin % 97 == 0) EXPECT_NEAR(gain, filters.at(band, frequency).real(), 3e-5) << band;
    }
  }
  for (const double gain : sum) ASSERT_NEAR(gain, 1.0, 1e-12);
}

}  // namespace

}  // namespace bandpress::test
