#include "engine/survey/noise_floor.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "core/percentile.h"

namespace bandpress {

namespace {

using Entries = std::vector<const std::vector<float>*>;

/// Where to look, as shares of the moments from the quietest up, and how noise-like they must be. Both bounds are
/// multiples of the deviation of Gaussian noise, whose own figures are about 1 and 2.
struct Search {
  double from, to;
  std::size_t fewest;
  double mostWavering, mostUndercut;
};

/// The quietest tenth; then, more strictly, what lies above a fade or an edit, and the few pauses of fast talk.
constexpr std::array kSearches{Search{0.0, 0.1, 6, 2.2, 4.5}, Search{0.04, 0.12, 12, 1.4, 2.6},
                               Search{0.15, 0.23, 12, 1.4, 2.6}, Search{0.0, 0.03, 10, 1.4, 2.6}};
/// A later search wins if its floor is this much higher: the first has then found a stretch that was edited in.
constexpr double kOtherFloor = 4.0;
/// With a mean this close to the floor, a tone or a drone is all that there is.
constexpr Decibels kLeastRise{1.25};
/// A band's floor is its mean in the quiet moments, but a few that hold more than noise cannot raise it past this.
constexpr double kMostOverMedian = 1.5;
/// A floor that wavers less than this is made of tones. It may be a held note, unless it returns in this many pauses.
constexpr double kTonalWavering = 0.35;
constexpr int kFewestTonalPauses = 3;
/// A moment with at most this times the floor's power is such a pause.
constexpr double kPauseOverFloor = 1.5;
/// Powers this far below the mean of the whole count as equal.
constexpr double kNegligible = 1e-14;

double meanOf(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

std::vector<double> powersOf(std::span<const std::vector<float>* const> entries, std::size_t listener) {
  std::vector<double> powers;
  powers.reserve(entries.size());
  for (const std::vector<float>* entry : entries) powers.push_back((*entry)[listener]);
  return powers;
}

class FloorFinder {
 public:
  FloorFinder(const PowerSample& sample, const std::vector<Hertz>& bandwidths, Seconds duration) : sample_{sample} {
    for (const Hertz width : bandwidths)
      deviations_.push_back(std::max(0.5, 4.34 / std::sqrt(duration.value * width.value)));
    for (const std::vector<float>& entry : sample.entries()) ranked_.push_back(&entry);
    for (std::size_t band = 0; band < bands(); ++band) mean_ += meanOf(powersOf(ranked_, band));
    rank();
  }

  [[nodiscard]] NoiseFloor find() const {
    NoiseFloor found;
    for (const Search& search : kSearches) {
      const std::vector<double> floor = attempt(search);
      if (!floor.empty() && (found.powers.empty() || total(floor) > kOtherFloor * total(found.powers)))
        found.powers = floor;
    }
    if (!found.powers.empty() && mean_ < total(found.powers) * toPower(kLeastRise))
      return {.reason = NoNoise::NothingElse};
    return found;
  }

 private:
  [[nodiscard]] std::size_t bands() const { return deviations_.size(); }
  [[nodiscard]] double levelOf(double power) const {
    return powerToDecibels(power + kNegligible * mean_ + 1e-60).value;
  }
  [[nodiscard]] double total(const std::vector<double>& floor) const {
    return std::accumulate(floor.begin(), floor.begin() + static_cast<std::ptrdiff_t>(bands()), 0.0);
  }

  /// By the mean of the bands' levels, so that a loud band of hum or rumble does not hide a word in the others.
  void rank() {
    std::vector<std::pair<double, const std::vector<float>*>> scored;
    for (const std::vector<float>* entry : ranked_) {
      double score = 0.0;
      for (std::size_t band = 0; band < bands(); ++band) score += levelOf((*entry)[band]);
      scored.emplace_back(score, entry);
    }
    std::ranges::sort(scored);
    std::ranges::transform(scored, ranked_.begin(), [](const auto& pair) { return pair.second; });
  }

  /// The floor of every listener, if these moments are noise.
  [[nodiscard]] std::vector<double> attempt(const Search& search) const {
    const auto entries = static_cast<double>(ranked_.size());
    const auto rest = std::span{ranked_}.subspan(static_cast<std::size_t>(search.from * entries));
    const std::size_t count = std::max(search.fewest, static_cast<std::size_t>((search.to - search.from) * entries));
    if (2 * count > rest.size()) return {};
    double wavering = 0.0;
    double undercut = 0.0;
    double sum = 0.0;
    for (std::size_t band = 0; band < bands(); ++band) {
      const std::vector<double> quiet = powersOf(rest.first(count), band);
      const double power = meanOf(quiet);
      wavering += power * deviationOf(quiet) / deviations_[band];
      undercut += power * (levelOf(power) - levelOf(percentileOf(powersOf(rest, band), 0.02))) / deviations_[band];
      sum += power;
    }
    if (!(wavering < search.mostWavering * sum && undercut < search.mostUndercut * sum)) return {};
    if (wavering < kTonalWavering * sum && pausesAt(sum) < kFewestTonalPauses) return {};
    std::vector<double> floor;
    for (std::size_t listener = 0; listener < rest.front()->size(); ++listener) {
      const std::vector<double> quiet = powersOf(rest.first(count), listener);
      floor.push_back(std::min(meanOf(quiet), kMostOverMedian * percentileOf(quiet, 0.5)));
    }
    return floor;
  }

  [[nodiscard]] int pausesAt(double floor) const {
    int pauses = 0;
    bool paused = false;
    for (const std::vector<float>& entry : sample_.entries()) {
      const bool quiet = total({entry.begin(), entry.end()}) < kPauseOverFloor * floor;
      if (quiet && !paused) ++pauses;
      paused = quiet;
    }
    return pauses;
  }

  /// Of the powers' levels, in dB.
  [[nodiscard]] double deviationOf(std::vector<double> powers) const {
    for (double& power : powers) power = levelOf(power);
    const double mean = meanOf(powers);
    double squares = 0.0;
    for (const double level : powers) squares += (level - mean) * (level - mean);
    return std::sqrt(squares / static_cast<double>(powers.size() - 1));
  }

  const PowerSample& sample_;
  std::vector<double> deviations_;  ///< of the level of Gaussian noise in each band, in dB
  Entries ranked_;
  double mean_ = 0.0;
};

}  // namespace

NoiseFloor findNoiseFloor(const PowerSample& sample, const std::vector<Hertz>& bandwidths, Seconds duration) {
  if (sample.entries().size() < 2 * kSearches.front().fewest) return {.reason = NoNoise::TooShort};
  return FloorFinder{sample, bandwidths, duration}.find();
}

}  // namespace bandpress
