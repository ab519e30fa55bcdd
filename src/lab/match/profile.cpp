#include "lab/match/profile.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "bandpress/meter/loudness.h"

#include "core/percentile.h"
#include "engine/survey/band_powers.h"

namespace bandpress {

namespace {

/// Keeps an offset out of the lowest band.
constexpr Hertz kLowest{25.0};
constexpr Decibels kPauseBelowLoudness{60.0};
constexpr double kQuietShare = 0.3;
constexpr double kLoudShare = 0.95;

/// Levels are counted in steps, for percentiles of any number of them.
using LevelCounts = std::map<long, double>;
constexpr Decibels kCountedStep{0.1};
constexpr Decibels kLeastCounted{-300.0};

Decibels levelAbove(const LevelCounts& counts, double count) {
  return kCountedStep * static_cast<double>(binReaching(counts, count, &LevelCounts::value_type::second)->first);
}

/// Two for each band that the rate holds whole, alone and with its neighbours, and last one for everything.
std::vector<Listener> listenersFor(const Format& format, const FilterbankSettings& bands) {
  Listeners maker{bands, format.rate, kLowest};
  Heard all{std::vector<std::size_t>(format.channels), LinkMode::Rms};
  std::iota(all.rows.begin(), all.rows.end(), 0);
  const std::vector<Hertz> edges = bandEdges(bands);
  const std::size_t held = std::min(maker.bands() - 1, bandEdges(matchFilterbank(format.rate)).size());
  std::vector<Listener> listeners;
  for (std::size_t band = 0; band < held; ++band) {
    const Dynamics wide{.detector = matchDetector(edges[band])};
    listeners.insert(listeners.end(), {maker.toBand(band, all), maker.toDetector(band, wide, all)});
  }
  listeners.push_back(maker.toAll(all));
  return listeners;
}

Decibels loudnessOf(const Recording& audio, std::size_t threads) {
  LoudnessMeter meter{audio.format};
  meter.readAll(*audio.open(), threads);
  return meter.histogram().levelFree();
}

}  // namespace

Profile profileOf(const Recording& audio, const FilterbankSettings& bands, std::size_t threads, Activity& activity) {
  const Format& format = audio.format;
  Profile profile{loudnessOf(audio, threads)};
  for (const Hertz edge : bandEdges(bands))
    profile.bands.push_back({profile.bands.empty() ? kLowest : profile.bands.back().high, edge});
  const auto levelOf = [&](double power) { return powerToDecibels(power * static_cast<double>(format.channels)); };

  std::vector<Listener> listeners = listenersFor(format, bands);
  std::vector<double> sums(listeners.size());
  std::vector<LevelCounts> counts(listeners.size() / 2);
  std::size_t moment = 0;
  double counted = 0.0;
  measureBandPowers(audio, std::move(listeners), threads, [&](const Moment& now) {
    if (moment == activity.size())
      activity.push_back(levelOf(now.powers.back()) > profile.loudness - kPauseBelowLoudness);
    if (!activity[moment++]) return;
    for (std::size_t band = 0; band < counts.size(); ++band)
      ++counts[band][std::lround(std::max(levelOf(now.powers[2 * band + 1]), kLeastCounted) / kCountedStep)];
    std::ranges::transform(sums, now.powers, sums.begin(), std::plus{});
    counted += 1.0;
  });
  if (counted == 0.0) return profile;

  profile.length = durationOf(counted * static_cast<double>(surveyWindow(format.rate)) / 2.0, format.rate);
  for (std::size_t band = 0; band < counts.size(); ++band) {
    BandProfile& found = profile.bands[band];
    found.level = levelOf(sums[2 * band] / counted);
    found.heard = levelOf(sums[2 * band + 1] / counted);
    found.quiet = levelAbove(counts[band], kQuietShare * counted);
    found.loud = levelAbove(counts[band], kLoudShare * counted);
  }
  markEmptyBands(profile);
  return profile;
}

}  // namespace bandpress
