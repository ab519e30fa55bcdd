#include "talk/timeline/cues.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "dsp/rows/lines.h"
#include "talk/steps/step_values.h"

namespace bandpress {

namespace {

// Frequencies are in bins of 15.6 Hz.

/// The envelope spans 330 Hz, so that it smooths over a voice's harmonics. A thump then has no ripple, and no pitch.
constexpr std::size_t kEnvelopeReach = 10;
/// Bands 60 dB below the others have no say.
constexpr float kFaintestBand = 1e-3F;

/// A filter's tail dies away through hundreds of decibels. Once such steps have left the running sums, their rounding
/// errors would outweigh all that follows, so sums that have fallen to this share are made anew.
constexpr double kLeastRemainder = 1e-3;

/// Talk covers a line for up to three quarters of the time.
constexpr double kMostShares = 4.0;

/// A pitch from 70 to 400 Hz is sought in the harmonics from 80 to 1500 Hz. Periods are in 8000ths of a second.
constexpr std::size_t kLowestHarmonic = 5;
constexpr std::size_t kPitchBins = 96;
constexpr std::size_t kShortestPeriod = 20;
constexpr std::size_t kLongestPeriod = 114;

constexpr std::size_t kLowestPartial = 3;

/// Of a ripple. Noise seldom stays 5 dB above its envelope.
constexpr Rise kStandsOut{0.7, 2.0};

/// Of 1 over a bin's envelope, against its mean.
constexpr Rise kBare{0.5, 0.9};
constexpr std::size_t kLastingBins = 66;

constexpr std::size_t kDeepBins = 4;
constexpr std::array<std::size_t, 6> kCueEdges{2, 10, 26, 66, 130, Narrowband::kBins};
constexpr std::size_t kFormantBands = 16;
constexpr std::size_t kFormantWidth = 13;

/// A row for each period, with a crest at each of its harmonics.
const Buffer& pitchCombs() {
  static const Buffer kCombs = [] {
    Buffer combs{kLongestPeriod - kShortestPeriod + 1, kPitchBins};
    for (std::size_t row = 0; row < combs.block().rows(); ++row)
      for (std::size_t bin = kLowestHarmonic; bin < kPitchBins; ++bin)
        combs[row][bin] =
            static_cast<float>(std::cos(std::numbers::pi / 256.0 * static_cast<double>(bin * (row + kShortestPeriod))));
    return combs;
  }();
  return kCombs;
}

float powerIn(ConstRow magnitudes, std::size_t first, std::size_t count) {
  return dotOf(magnitudes.subspan(first, count), magnitudes.subspan(first, count));
}

}  // namespace

CueFinder::CueFinder(Hertz binWidth)
    : binWidth_{binWidth}, heard_(2 * kSteadyReach + 1), rippled_(2 * kPartialReach + 1) {}

void CueFinder::hear(ConstRow power, Row cues) {
  take(power);
  findRipple();
  ++steps_;
  cues[cue::Harmonic] = harmonicity();
  cues[cue::Formants] = formants();
  findPartials(cues);
  findLasting(cues);
  cues[cue::Deep] = powerIn(near(0).magnitude, kCueEdges.front(), kDeepBins);
  for (std::size_t band = 0; band + 1 < kCueEdges.size(); ++band)
    cues[cue::Bass + band] =
        powerIn(near(0).magnitude, kCueEdges.at(band), kCueEdges.at(band + 1) - kCueEdges.at(band));
}

void CueFinder::take(ConstRow power) {
  Heard& heard = heard_[steps_ % heard_.size()];
  count(heard, -1.0);
  heard = {};
  std::array<double, kBins + 1> below{};
  for (std::size_t bin = 0; bin < power.size(); ++bin)
    below[bin + 1] = below[bin] + (heard.magnitude[bin] = std::sqrt(power[bin]));
  heard.counts = below.back() > 0.0;
  const auto faintest = static_cast<float>(kFaintestBand * below.back() / kBins);
  for (std::size_t bin = 0; bin < kBins; ++bin) {
    const std::size_t first = bin - std::min(bin, kEnvelopeReach);
    const std::size_t end = std::min(kBins, bin + kEnvelopeReach + 1);
    heard.envelope[bin] = static_cast<float>(below[end] - below[first]) / static_cast<float>(end - first) + faintest;
  }
  count(heard, 1.0);
  if (openness_[0] < kLeastRemainder * mostOpenness_) recount();
  mostOpenness_ = std::max(mostOpenness_, openness_[0]);
}

void CueFinder::recount() {
  steady_ = openness_ = openRipple_ = {};
  counted_ = mostOpenness_ = 0.0;
  for (const Heard& heard : heard_) count(heard, 1.0);
}

void CueFinder::count(const Heard& heard, double sign) {
  if (!heard.counts) return;
  counted_ += sign;
  for (std::size_t bin = 0; bin < kBins; ++bin) {
    const float open = 1.0F / heard.envelope[bin];
    const float ripple = heard.magnitude[bin] * open - 1.0F;
    steady_[bin] += sign * ripple;
    openRipple_[bin] += sign * open * ripple;
    openness_[bin] += sign * open;
  }
}

void CueFinder::findRipple() {
  const Heard& heard = heard_[(steps_ + kSteadyReach + 1) % heard_.size()];
  Rippled& rippled = rippled_[steps_ % rippled_.size()];
  rippled = {heard.magnitude};
  if (!heard.counts) return;
  const double share = 1.0 / counted_;
  Bins weights;
  for (std::size_t bin = 0; bin < kBins; ++bin) {
    weights[bin] = std::sqrt(heard.envelope[bin]);
    // A line shows only where nothing covers it, so it is taken off there. Near silence must not take all of it,
    // and no more is taken than is there.
    const double open = 1.0 / heard.envelope[bin];
    const double own = steady_[bin] > 0.0 && openness_[bin] > 0.0
                           ? std::clamp(open / openness_[bin], share, kMostShares * share)
                           : share;
    const double ripple = heard.magnitude[bin] * open - 1.0;
    rippled.ripple[bin] =
        static_cast<float>(ripple - std::clamp(steady_[bin] * own, std::min(ripple, 0.0), std::max(ripple, 0.0)));
    if (bin < kLastingBins) {
      rippled.bare[bin] = static_cast<float>(kBare(open * counted_ / openness_[bin]));
      rippled.changing[bin] = static_cast<float>(ripple - openRipple_[bin] / openness_[bin]);
    }
    rippled.weighted[bin] = rippled.ripple[bin] * weights[bin];
  }
  rippled.pitchWeight = std::accumulate(&weights[kLowestHarmonic], &weights[kPitchBins], 0.0F);
}

const CueFinder::Rippled& CueFinder::near(std::ptrdiff_t steps) const {
  return rippled_[(steps_ + static_cast<std::size_t>(std::ptrdiff_t{kPartialReach} + steps)) % rippled_.size()];
}

float CueFinder::harmonicity() const {
  const Rippled& now = near(0);
  const ConstBlock combs = pitchCombs().block();
  float best = 0.0F;
  for (std::size_t row = 0; row < combs.rows(); ++row)
    best = std::max(best, dotOf(combs[row], ConstRow{now.weighted}.first(kPitchBins)));
  return now.pitchWeight > 0.0F ? best / now.pitchWeight : 0.0F;
}

float CueFinder::formants() const {
  std::array<double, kFormantBands> levels{};
  for (std::size_t band = 0; band < kFormantBands; ++band) {
    const std::size_t first = kBins - (kFormantBands - band) * kFormantWidth;
    levels[band] = levelOfPower(powerIn(near(-1).magnitude, first, kFormantWidth) +
                                powerIn(near(1).magnitude, first, kFormantWidth));
  }
  double sum = 0.0;
  for (std::size_t band = 2; band + 2 < kFormantBands; ++band)
    sum += std::abs(levels[band] - std::midpoint(levels[band - 2], levels[band + 2]));
  return static_cast<float>(sum / (kFormantBands - 4));
}

void CueFinder::findLasting(Row cues) const {
  const Rippled& early = near(-2);
  const Rippled& late = near(2);
  cues[cue::Lasting] = cues[cue::Rippling] = 0.0F;
  for (std::size_t bin = kCueEdges.front(); bin < kLastingBins; ++bin) {
    const float weight = early.bare[bin] * late.bare[bin];
    cues[cue::Lasting] += weight * early.changing[bin] * late.changing[bin];
    cues[cue::Rippling] +=
        weight * 0.5F * (early.changing[bin] * early.changing[bin] + late.changing[bin] * late.changing[bin]);
  }
}

void CueFinder::findPartials(Row cues) const {
  cues[cue::Partials] = cues[cue::InTune] = cues[cue::OffTune] = 0.0F;
  const std::array around{&near(-std::ptrdiff_t{kPartialReach}), &near(0), &near(kPartialReach)};
  const auto magnitudeAt = [&](std::size_t bin) {
    return around[0]->magnitude[bin] + around[1]->magnitude[bin] + around[2]->magnitude[bin];
  };
  for (std::size_t bin = kLowestPartial; bin + 1 < kBins; ++bin) {
    const float ripple = std::min({around[0]->ripple[bin], around[1]->ripple[bin], around[2]->ripple[bin]});
    if (ripple <= kStandsOut.from) continue;
    const double below = magnitudeAt(bin - 1);
    const double peak = magnitudeAt(bin);
    const double above = magnitudeAt(bin + 1);
    if (peak <= below || peak < above) continue;
    // Exact for one sine under a Hann window.
    const double place = static_cast<double>(bin) + 2.0 * (above - below) / (below + 2.0 * peak + above);
    const double turn = 2.0 * std::numbers::pi * 12.0 * std::log2(binWidth_ * place / Hertz{440.0});
    const double weight = kStandsOut(ripple);
    cues[cue::Partials] += static_cast<float>(weight);
    cues[cue::InTune] += static_cast<float>(weight * std::cos(turn));
    cues[cue::OffTune] += static_cast<float>(weight * std::sin(turn));
  }
}

}  // namespace bandpress
