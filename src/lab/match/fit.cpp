#include "lab/match/fit.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "lab/match/curve.h"
#include "meter/k_weighting.h"

namespace bandpress {

namespace {

constexpr Decibels kEmptyBelowStrongest{90.0};
// The cutoff of a codec or a lower rate: a fall within two bands, above which all is weak. The fall above a heavy bass
// is none.
constexpr Hertz kLowestCutoff{2500.0};
constexpr Decibels kCutoffFall{20.0};
constexpr Decibels kWeakBelowStrongest{40.0};
/// A band that has fallen less than this from the one below still lies under the cutoff.
constexpr Decibels kPartialFall{6.0};
constexpr int kFewestBands = 8;

/// The curve is smooth, so the filters may be short: they then ring 17 dB less before a drum than at the usual 40 Hz.
constexpr Hertz kGentleTransition{200.0};

constexpr Decibels kMostBoost{15.0};
constexpr Decibels kMostCut{24.0};
/// How far corrections may take a band's make-up from the first estimate.
constexpr Decibels kMostTrim{8.0};
constexpr Decibels kMostMakeup{24.0};

constexpr Seconds kShortestForTone{0.4};
/// Percentiles of less audio than this say nothing.
constexpr Seconds kShortestForDensity{2.0};
constexpr Decibels kSteady{1.5};
constexpr Decibels kThresholdBelowQuiet{6.0};
constexpr double kMostCompression = 4.0;
constexpr double kMostExpansion = 1.5;
/// The most that compression lifts what lies below the threshold, noise included, against the band's long-term level.
constexpr Decibels kMostLift{15.0};

Decibels densityOf(const BandProfile& band) { return band.level - powerToDecibels((band.high - band.low).value); }

/// The first band that a cutoff touches; the count of bands if there is none.
std::size_t cutoffOf(const std::vector<BandProfile>& bands, Decibels strongest) {
  for (std::size_t band = 2; band + 2 < bands.size(); ++band) {
    const Decibels plateau = std::min({densityOf(bands[band - 2]), densityOf(bands[band - 1]), densityOf(bands[band])});
    const auto above = std::span{bands}.subspan(band + 2);
    // Bands that the rate cannot hold show no cutoff of the recording.
    if (bands[band].high < kLowestCutoff || above.front().level == kSilence) continue;
    const auto isGone = [&](const BandProfile& higher) {
      return densityOf(higher) < plateau - kCutoffFall && higher.level < strongest - kWeakBelowStrongest;
    };
    if (std::ranges::all_of(above, isGone)) return band + 1;
  }
  return bands.size();
}

/// The K weighting of BS.1770 in the middle of the band, in power.
double loudnessWeight(const BandProfile& band) {
  constexpr Hertz kStandardRate{48000.0};
  const Hertz middle{std::sqrt(band.low.value * band.high.value)};
  const auto [shelf, highpass] = kWeighting(kStandardRate);
  return std::norm(shelf.response(middle, kStandardRate) * highpass.response(middle, kStandardRate));
}

}  // namespace

FilterbankSettings matchFilterbank(Hertz rate) {
  return {.type = FilterbankType::Erb, .low = {66.0}, .high = {std::min(20000.0, std::floor(0.475 * rate.value))}};
}

DetectorSettings matchDetector(Hertz upperEdge) {
  const int neighbours = upperEdge < Hertz{350.0} ? 1 : upperEdge < Hertz{2500.0} ? 2 : 3;
  return {
      .type = DetectorType::Rms, .window = Window::Rectangular, .length = milliseconds(50.0), .neighbours = neighbours};
}

void markEmptyBands(Profile& profile) {
  const Decibels strongest = std::ranges::max(profile.bands, {}, &BandProfile::level).level;
  const std::size_t cutoff = cutoffOf(profile.bands, strongest);
  for (std::size_t band = 0; band < profile.bands.size(); ++band) {
    profile.bands[band].empty = band > cutoff || profile.bands[band].level <= strongest - kEmptyBelowStrongest;
    profile.bands[band].partial =
        band == cutoff && densityOf(profile.bands[band]) < densityOf(profile.bands[band - 1]) - kPartialFall;
  }
}

Profile meanProfile(const std::vector<Profile>& profiles) {
  Profile mean{.loudness = {}, .bands = profiles.front().bands};
  for (const Profile& profile : profiles) {
    mean.loudness = mean.loudness + profile.loudness / static_cast<double>(profiles.size());
    mean.length = std::max(mean.length, profile.length);
  }
  for (std::size_t band = 0; band < mean.bands.size(); ++band) {
    const auto fills = [&](const Profile& profile) {
      return !profile.bands[band].empty && !profile.bands[band].partial;
    };
    const bool partial = std::ranges::none_of(profiles, fills);
    const auto holds = [&](const Profile& profile) {
      return !profile.bands[band].empty && profile.bands[band].partial == partial;
    };
    const auto count = static_cast<double>(std::ranges::count_if(profiles, holds));
    if (count == 0.0) continue;
    mean.bands[band].empty = false;
    mean.bands[band].partial = partial;
    for (const auto level : kBandLevels) {
      Decibels sum{};
      for (const Profile& profile : profiles)
        if (holds(profile)) sum = sum + (profile.bands[band].*level - profile.loudness);
      mean.bands[band].*level = mean.loudness + sum / count;
    }
  }
  return mean;
}

void MatchFit::Band::setSlope(double wanted) {
  const Decibels lift = std::min(kMostLift, kMostMakeup - tone - std::max(trim, Decibels{}));
  slope = std::clamp(wanted, std::max(1.0 / kMostCompression, 1.0 - lift / headway), kMostExpansion);
}

template <class Value>
double MatchFit::weightedMean(const Value& valueOfBand) const {
  double sum = 0.0;
  double weights = 0.0;
  for (std::size_t index = 0; index < bands_.size(); ++index) {
    const std::optional<Band>& band = bands_[index];
    if (!band) continue;
    sum += valueOfBand(index, *band) * band->weight;
    weights += band->weight;
  }
  return sum / weights;
}

MatchFit::MatchFit(const Profile& input, const Profile& reference, double amount)
    : bands_(input.bands.size()), matchesDensity_{std::min(input.length, reference.length) >= kShortestForDensity} {
  for (std::size_t index = 0; index < bands_.size(); ++index) {
    const BandProfile& from = input.bands[index];
    const BandProfile& to = reference.bands[index];
    if (from.empty || to.empty || from.partial != to.partial) continue;
    const Decibels gap = (to.level - reference.loudness) - (from.level - input.loudness);

    const bool moves = matchesDensity_ && from.spread() > kSteady;
    const Decibels threshold = from.quiet - kThresholdBelowQuiet;
    bands_[index] = Band{.weight = toPower(from.level) * loudnessWeight(from),
                         .tone = gap * amount,
                         .density = moves ? std::lerp(1.0, to.spread() / from.spread(), amount) : 1.0,
                         .threshold = threshold - input.loudness,
                         .headway = std::max(from.heard - threshold, kThresholdBelowQuiet)};
  }
  const auto shared = std::ranges::count_if(bands_, [](const auto& band) { return band.has_value(); });
  matchesBands_ = shared >= kFewestBands && std::min(input.length, reference.length) >= kShortestForTone;
  if (!matchesBands_) {
    std::ranges::fill(bands_, std::nullopt);
    return;
  }
  shapeTone(input);
  shareDensity();
  for (std::optional<Band>& band : bands_)
    if (band) band->setSlope(band->density);
}

void MatchFit::shapeTone(const Profile& input) {
  ToneCurve wanted;
  for (std::size_t index = 0; index < bands_.size(); ++index) {
    const std::optional<Band>& band = bands_[index];
    wanted.push_back(
        {input.bands[index].high, input.bands[index].level, band ? std::optional{band->tone} : std::nullopt});
  }
  wanted.push_back({wanted.back().high, kSilence, std::nullopt});
  wanted = smoothed(wanted);
  // Together the bands keep their loudness. Else the loudness target would boost or cut those that are left alone.
  Decibels shift{};
  for (int round = 0; round < 8; ++round) {
    ToneCurve limited = wanted;
    capped_ = 0;
    for (ToneBand& band : limited) {
      if (!band.gain) continue;
      const Decibels free = *band.gain + shift;
      band.gain = std::clamp(free, -kMostCut, kMostBoost);
      if (band.gain != free) ++capped_;
    }
    fades_ = tapered(limited);
    for (std::size_t index = 0; index < bands_.size(); ++index)
      if (std::optional<Band>& band = bands_[index]) band->tone = fades_[index];
    shift = shift - powerToDecibels(weightedMean([](std::size_t, const Band& band) { return toPower(band.tone); }));
  }
}

/// The spread of one band follows its notes too.
void MatchFit::shareDensity() {
  for (int round = 0; round < 4; ++round) {
    const std::vector<std::optional<Band>> before = bands_;
    for (std::size_t index = 0; index < bands_.size(); ++index) {
      std::optional<Band>& band = bands_[index];
      if (!band || band->density == 1.0) continue;
      const auto beside = [&](std::size_t other) {
        return (other < before.size() ? before[other] : band).value_or(*band).density;
      };
      band->density = (beside(index - 1) + band->density + beside(index + 1)) / 3.0;
    }
  }
}

ProcessorSettings MatchFit::processor(const Format& format) const {
  if (!matchesBands_) return {};
  ProcessorSettings settings{.filterbank = matchFilterbank(format.rate),
                             .link = {LinkMode::Rms},
                             .levels = {Reference::Loudness},
                             .bands = BandTable(bands_.size() + 1)};
  settings.filterbank.transition = std::min(kGentleTransition, Hertz{std::floor(format.rate.value / 25.0)});
  const std::vector<Hertz> edges = bandEdges(settings.filterbank);
  // The link takes the mean of the channels' powers, where a profile has their sum.
  const Decibels perChannel = powerToDecibels(static_cast<double>(format.channels));
  for (std::size_t index = 0; index <= bands_.size(); ++index) {
    const std::optional<Band> band = index < bands_.size() ? bands_[index] : std::nullopt;
    if (!band) {
      settings.bands[index] = {.makeup = {roundedTo(10.0, fades_[index].value)}};
      continue;
    }
    const double ratio = roundedTo(100.0, std::max(band->slope, 1.0 / band->slope));
    const Decibels makeup = band->tone + band->trim + band->headway * (1.0 - band->slope);
    settings.bands[index] = {.mode = ratio == 1.0        ? Mode::Off
                                     : band->slope < 1.0 ? Mode::Compress
                                                         : Mode::UpwardExpand,
                             .threshold = {roundedTo(10.0, (band->threshold - perChannel).value)},
                             .ratio = ratio,
                             .knee = {6.0},
                             .range = Decibels{40.0},
                             .makeup = {roundedTo(10.0, std::clamp(makeup, -kMostMakeup, kMostMakeup).value)},
                             .attack = milliseconds(10.0),
                             .release = milliseconds(40.0),
                             .lookahead = milliseconds(10.0),
                             .key = KeySource::Self,
                             .detector = matchDetector(edges[index])};
  }
  return settings;
}

void MatchFit::correctDensity(const Profile& before, const Profile& after) {
  std::vector<std::optional<double>> misses(bands_.size());
  for (std::size_t index = 0; index < bands_.size(); ++index) {
    const std::optional<Band>& band = bands_[index];
    const Decibels from = before.bands[index].spread();
    if (band && band->density != 1.0 && from > kSteady)
      misses[index] = band->density - after.bands[index].spread() / from;
  }
  // Neighbours share in each band's spread, so they share in its correction. Else they would pull against each other.
  for (std::size_t index = 0; index < bands_.size(); ++index) {
    std::optional<Band>& band = bands_[index];
    const std::optional<double> own = misses[index];
    if (!band || !own) continue;
    const auto beside = [&](std::size_t other) { return (other < misses.size() ? misses[other] : own).value_or(*own); };
    band->setSlope(band->slope + (beside(index - 1) + *own + beside(index + 1)) / 3.0);
  }
}

void MatchFit::correctTone(const Profile& before, const Profile& after, Decibels louder) {
  const auto missOf = [&](std::size_t index, const Band& band) {
    const Decibels miss = band.tone - (after.bands[index].level - before.bands[index].level);
    return std::isfinite(miss.value) ? miss.value : 0.0;
  };
  const double common = weightedMean(missOf) - louder.value;
  for (std::size_t index = 0; index < bands_.size(); ++index)
    if (std::optional<Band>& band = bands_[index])
      band->trim = std::clamp(band->trim + Decibels{missOf(index, *band) - common}, -kMostTrim, kMostTrim);
}

}  // namespace bandpress
