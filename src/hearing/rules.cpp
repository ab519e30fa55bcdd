#include "bandpress/hearing/rules.h"

#include <algorithm>

#include "hearing/interpolate.h"

namespace bandpress {

namespace {

using ThirdOctaves = std::array<double, 25>;
constexpr ThirdOctaves kCentres{63,   80,   100,  125,  160,  200,  250,  315,  400,  500,   630,   800,  1000,
                                1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000, 10000, 12500, 16000};
constexpr ThirdOctaves kSpeechAt70{38.6, 43.5, 54.4, 57.7, 56.8, 60.2, 60.3, 59.0, 62.1, 62.1, 60.5, 56.8, 53.7,
                                   53.0, 52.0, 48.7, 48.1, 46.8, 45.6, 44.5, 44.3, 43.7, 43.4, 41.3, 40.7};
constexpr ThirdOctaves kSplOfZeroHl{37.5, 31.5, 26.5, 22.1, 17.9, 14.4, 11.4, 8.6, 6.2,  4.4,  3.0,  2.2, 2.4,
                                    3.5,  1.7,  -1.3, -4.2, -6.0, -5.4, -1.5, 6.0, 12.6, 13.9, 12.3, 40.2};

Prescription linear(double gain) { return {{{65.0, std::max(gain, 0.0)}}}; }

/// Byrne and Dillon (1986), with the steeper term for severe losses.
double nalR(const Contour& ear, Hertz frequency) {
  const Contour k{{{250, -17}, {500, -8}, {1000, 1}, {1500, 1}, {2000, -1}, {3000, -2}}};
  const double sum = (ear.at({500}) + ear.at({1000}) + ear.at({2000})).value;
  const double x = sum <= 180.0 ? 0.05 * sum : 9.0 + 0.116 * (sum - 180.0);
  return x + 0.31 * ear.at(frequency).value + k.at(frequency).value;
}

/// Moore and Glasberg (1998).
double camfitLinear(const Contour& ear, Hertz frequency) {
  const Contour intercept{{{125, -11},
                           {250, -10},
                           {500, -8},
                           {750, -6},
                           {1000, 0},
                           {1500, -1},
                           {2000, 1},
                           {3000, -1},
                           {4000, 0},
                           {5000, 1}}};
  return std::max(0.0, 0.48 * ear.at(frequency).value + intercept.at(frequency).value);
}

/// The level that a band hears of speech at 65 dB SPL.
double speechLevel(const FittedBand& band) {
  const double halfWidth = std::exp2(1.0 / 6.0);
  // The centres are rounded, so neighbours meet midway between them.
  const auto edgeBelow = [&](std::size_t i) {
    if (i == 0) return Hertz{kCentres.front() / halfWidth};
    return Hertz{i < kCentres.size() ? std::sqrt(kCentres[i - 1] * kCentres[i]) : kCentres.back() * halfWidth};
  };
  double power = 0.0;
  for (std::size_t i = 0; i < kCentres.size(); ++i) {
    const Hertz low = edgeBelow(i);
    const Hertz high = edgeBelow(i + 1);
    const double share = (std::min(high, band.heardTo) - std::max(low, band.heardFrom)) / (high - low);
    power += std::max(share, 0.0) * toPower({kSpeechAt70[i]});
  }
  return powerToDecibels(power).value - 5.0;
}

Decibels splOfZeroHl(Hertz frequency) {
  Contour contour;
  for (std::size_t i = 0; i < kCentres.size(); ++i) contour.byHertz[kCentres[i]] = kSplOfZeroHl[i];
  return contour.at(frequency);
}

/// Moore, Alcantara, Stone and Glasberg (1999): the troughs of quiet speech are just audible, and ordinary speech
/// gets the linear rule's gain.
Prescription camfit(const Contour& ear, const FittedBand& band) {
  constexpr double kSpeechRange = 38.0;
  const double lowest = speechLevel(band) - kSpeechRange;
  const double gain = (ear.at(band.frequency) + splOfZeroHl(band.frequency)).value - lowest;
  const double outputRange = std::max(13.0, kSpeechRange + camfitLinear(ear, band.frequency) - gain);
  if (gain <= 0.0 || outputRange >= kSpeechRange) return linear(gain);
  return {{{lowest, gain}, {lowest + gain / (1.0 - outputRange / kSpeechRange), 0.0}}};
}

/// Killion and Fikret-Pasa (1993).
Prescription fig6(double loss) {
  const double mild = std::max(loss - 20.0, 0.0);
  return {{{40.0, loss > 60.0 ? 0.5 * loss + 10.0 : mild},
           {65.0, loss > 60.0 ? 0.8 * loss - 23.0 : 0.6 * mild},
           {95.0, 0.1 * std::pow(std::max(loss - 40.0, 0.0), 1.4)}}};
}

}  // namespace

Decibels Prescription::gainAt(Decibels level) const {
  return {interpolate(gainByLevel, level.value, [](double from, double to) { return to - from; })};
}

Prescription prescribe(Rule rule, const Contour& ear, const FittedBand& band) {
  if (std::ranges::all_of(ear.byHertz, [](const auto& point) { return point.second <= 0.0; })) return linear(0.0);
  if (rule == Rule::NalR) return linear(nalR(ear, band.frequency));
  if (rule == Rule::CamfitLinear) return linear(camfitLinear(ear, band.frequency));
  return rule == Rule::Camfit ? camfit(ear, band) : fig6(ear.at(band.frequency).value);
}

}  // namespace bandpress
