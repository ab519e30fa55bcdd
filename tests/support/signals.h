#pragma once

#include <complex>
#include <vector>

#include "bandpress/core/clip.h"
#include "bandpress/core/units.h"

namespace bandpress::test {

using Signal = std::vector<double>;
using Spectrum = std::vector<std::complex<double>>;

std::vector<float> tone(Hertz frequency, double amplitude, Seconds length, Hertz rate);
std::vector<float> silence(Seconds length, Hertz rate);
std::vector<float> impulse(std::size_t position, std::size_t frames, float height = 1.0F);
std::vector<float> joined(const Channels& parts);
Channels scaled(Channels audio, Decibels gain);

/// White noise whose level swings over 40 dB several times a second, differently in each channel.
Channels bursts(std::size_t channels, std::size_t frames, Hertz rate, unsigned seed = 1);

/// The transform of a signal padded with zeros to `size`, a power of two.
Spectrum spectrumOf(const Signal& signal, std::size_t size);
/// The real part of the inverse transform.
Signal signalOf(Spectrum spectrum);

/// The energy of the difference, relative to the energy expected. Infinite if the shapes differ.
Decibels residual(const Channels& actual, const Channels& expected);
/// The largest magnitude between two times.
Decibels peakBetween(const std::vector<float>& samples, Seconds from, Seconds to, Hertz rate);
/// The peak of the ideal reconstruction at 16 times the rate.
Decibels truePeak(const std::vector<float>& samples);

}  // namespace bandpress::test
