#include "meter/k_weighting.h"

#include <numbers>

namespace bandpress {

namespace {

using std::numbers::pi;

// The analogue filters whose bilinear transforms give the standard's coefficients, as libebur128 has them.
constexpr Hertz kShelfCorner{1681.974450955533};
constexpr Decibels kShelfGain{3.999843853973347};
constexpr double kShelfBandExponent = 0.4996667741545416;
constexpr double kShelfDamping = 1.0 / 0.7071752369554196;
constexpr Hertz kHighpassCorner{38.13547087602444};
constexpr double kHighpassDamping = 1.0 / 0.5003270373238773;
constexpr Hertz kStandardRate{48000.0};

Section shelf(Hertz rate) {
  const double high = toLinear(kShelfGain);
  return Section::from({high, std::pow(high, kShelfBandExponent) * kShelfDamping, 1.0, kShelfDamping}, kShelfCorner,
                       rate);
}

/// For a rate that does not reach the shelf's corner: a first-order shelf that has the standard's gain at 0 Hz, at
/// half the rate and at one frequency between.
Section footOfShelf(Hertz rate) {
  constexpr double kMeeting = 0.35;  // of the rate
  const Section standard = shelf(kStandardRate);
  const double top = std::abs(standard.response(rate / 2.0, kStandardRate));
  const double power = std::norm(standard.response(rate * kMeeting, kStandardRate));
  const double corner = std::atan(std::tan(pi * kMeeting) * std::sqrt((top * top - power) / (power - 1.0))) / pi;
  return Section::from({top, top + 1.0, 1.0, 2.0}, rate * corner, rate);
}

/// The standard writes the high-pass's numerator as 1, -2, 1, which leaves it this gain.
double highpassGain(Hertz rate) {
  const double g = std::tan(pi * (kHighpassCorner / rate));
  return 1.0 + g * (g + kHighpassDamping);
}

}  // namespace

FilteredEnergy::Cascade kWeighting(Hertz rate) {
  const bool reachesCorner = rate / 2.0 > kShelfCorner;
  const double gain = highpassGain(reachesCorner ? rate : kStandardRate);
  return {reachesCorner ? shelf(rate) : footOfShelf(rate),
          Section::from({gain, 0.0, 0.0, kHighpassDamping}, kHighpassCorner, rate)};
}

}  // namespace bandpress
