#pragma once

#include <cmath>
#include <compare>
#include <cstddef>
#include <cstdint>

namespace bandpress {

/// A number that carries its unit in its type.
template <class Unit>
struct Quantity {
  double value = 0.0;

  friend constexpr bool operator==(Quantity a, Quantity b) = default;
  friend constexpr std::partial_ordering operator<=>(Quantity a, Quantity b) { return a.value <=> b.value; }
  friend constexpr Quantity operator+(Quantity a, Quantity b) { return {a.value + b.value}; }
  friend constexpr Quantity operator-(Quantity a, Quantity b) { return {a.value - b.value}; }
  friend constexpr Quantity operator-(Quantity a) { return {-a.value}; }
  friend constexpr Quantity operator*(Quantity a, double factor) { return {a.value * factor}; }
  friend constexpr Quantity operator/(Quantity a, double divisor) { return {a.value / divisor}; }
  friend constexpr double operator/(Quantity a, Quantity b) { return a.value / b.value; }
};

/// Levels and gains, LUFS and dBTP included. Silence is minus infinity.
using Decibels = Quantity<struct DecibelUnit>;
using Hertz = Quantity<struct HertzUnit>;
using Seconds = Quantity<struct SecondUnit>;

/// A position in, or the length of, a whole recording.
using FrameCount = std::int64_t;

constexpr Decibels kSilence{-HUGE_VAL};

constexpr Seconds milliseconds(double count) { return {count / 1000.0}; }
constexpr double inMilliseconds(Seconds time) { return time.value * 1000.0; }

inline double toLinear(Decibels level) { return std::pow(10.0, level.value / 20.0); }
inline Decibels toDecibels(double amplitude) { return {20.0 * std::log10(amplitude)}; }

inline double toPower(Decibels level) { return std::pow(10.0, level.value / 10.0); }
inline Decibels powerToDecibels(double power) { return {10.0 * std::log10(power)}; }
/// To the nearest of so many steps to the unit, and never -0.
inline double roundedTo(double steps, double value) { return std::round(value * steps) / steps + 0.0; }

/// The nearest whole number of frames in a time that is not negative.
inline std::size_t framesIn(Seconds time, Hertz rate) {
  return static_cast<std::size_t>(std::llround(time.value * rate.value));
}

template <class Count>
constexpr Seconds durationOf(Count frames, Hertz rate) {
  return {static_cast<double>(frames) / rate.value};
}

}  // namespace bandpress
