#include "lab/match/curve.h"

#include <algorithm>

namespace bandpress {

namespace {

/// So many of the bands that are left alone help to fade out the gain beside them.
constexpr double kFadingBands = 2.0;

struct Gentleness {
  double width;   ///< the deviation of a Gaussian, in bands
  Decibels step;  ///< the most from one band to the next
};

/// Below 2 kHz a band holds a note or two, which may lie at its far edge. Above, it holds many partials.
Gentleness gentlenessOf(const ToneBand& band) {
  return band.high < Hertz{2000.0} ? Gentleness{2.0, {1.8}} : Gentleness{1.0, {3.0}};
}

/// Of the input through this curve. A band that stands far above both its neighbours holds one lasting note, which
/// would outweigh all around it.
Decibels levelWithoutDrone(const ToneCurve& curve, std::size_t band) {
  constexpr Decibels kMostAboveNeighbours{8.0};
  const auto at = [&](std::size_t place) { return curve[place].level + curve[place].gain.value_or(Decibels{}); };
  if (band == 0 || band + 1 == curve.size()) return at(band);
  return std::min(at(band), std::max(at(band - 1), at(band + 1)) + kMostAboveNeighbours);
}

/// The weighted sum of the amplitudes around a band, of the input through this curve.
double amplitudeAround(const ToneCurve& curve, std::size_t band) {
  const double width = gentlenessOf(curve[band]).width;
  double sum = 0.0;
  for (std::size_t other = 0; other < curve.size(); ++other) {
    const double distance = (static_cast<double>(other) - static_cast<double>(band)) / width;
    if (curve[other].gain) sum += std::exp(-0.5 * distance * distance) * toLinear(levelWithoutDrone(curve, other));
  }
  return sum;
}

}  // namespace

// One smoothing also flattens a broad hill, so a second adds what the first has left of the smoothed difference.
ToneCurve smoothed(const ToneCurve& curve) {
  ToneCurve result = curve;
  for (ToneBand& band : result)
    if (band.gain) band.gain = Decibels{};
  for (int round = 0; round < 2; ++round) {
    const ToneCurve before = result;
    for (std::size_t band = 0; band < curve.size(); ++band)
      if (std::optional<Decibels>& gain = result[band].gain)
        gain = *gain + toDecibels(amplitudeAround(curve, band) / amplitudeAround(before, band));
  }
  return result;
}

std::vector<Decibels> tapered(const ToneCurve& curve) {
  std::vector<Decibels> climbed{Decibels{}};  // by the steepest curve, up to each band
  for (const ToneBand& band : curve) climbed.push_back(climbed.back() + gentlenessOf(band).step);
  const auto steps = [&](std::size_t a, std::size_t b) { return climbed[std::max(a, b)] - climbed[std::min(a, b)]; };

  std::vector<Decibels> gains(curve.size());
  for (std::size_t band = 0; band < curve.size(); ++band) {
    if (!curve[band].gain) continue;
    // The lowest gentle curve that lies above this one, and the highest that lies below.
    Decibels above{-HUGE_VAL};
    Decibels below{HUGE_VAL};
    Decibels room{HUGE_VAL};
    for (std::size_t other = 0; other < curve.size(); ++other) {
      if (const std::optional<Decibels> gain = curve[other].gain) {
        above = std::max(above, *gain - steps(band, other));
        below = std::min(below, *gain + steps(band, other));
      } else {
        room = std::min(room, steps(band, other) + gentlenessOf(curve[other]).step * kFadingBands);
      }
    }
    gains[band] = std::clamp((above + below) / 2.0, -room, room);
  }
  for (std::size_t band = 0; band < curve.size(); ++band)
    for (std::size_t other = 0; !curve[band].gain && other < curve.size(); ++other)
      if (curve[other].gain)
        gains[band] = std::clamp(gains[band], gains[other] - steps(band, other), gains[other] + steps(band, other));
  return gains;
}

}  // namespace bandpress
