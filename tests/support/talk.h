#pragma once

// Made-up talk whose levels are known, and a way to run one stage or survey on it.

#include <memory>

#include "engine/render.h"
#include "support/signals.h"

namespace bandpress::test {

/// Syllables of a buzz whose pitch glides, about four a second, from the first frame on. `level` is their RMS.
std::vector<float> voice(Decibels level, Seconds length, Hertz rate, unsigned seed = 1);
/// Syllables of 0.1 to 0.35 s without a pitch: noise through one resonance each, which moves from syllable to syllable.
std::vector<float> whisper(Decibels level, Seconds length, Hertz rate, unsigned seed = 1);
/// One note with six harmonics.
std::vector<float> sung(Decibels level, Hertz pitch, Seconds length, Hertz rate);
/// Chords of the tempered scale, struck twice a second and ringing on.
std::vector<float> tune(Decibels level, Seconds length, Hertz rate, unsigned seed = 1);
/// A knock on a table: noise below 150 Hz that dies away within 0.4 s. `level` is its RMS over that time.
std::vector<float> bump(Decibels level, Hertz rate, unsigned seed = 1);
std::vector<float> hiss(Decibels level, Seconds length, Hertz rate, unsigned seed = 1);
/// As long as `a`.
std::vector<float> mixed(std::vector<float> a, const std::vector<float>& b, float factor = 1.0F);
std::vector<float> between(const std::vector<float>& samples, Seconds from, Seconds to, Hertz rate);
Decibels rmsOf(const std::vector<float>& samples);

inline std::unique_ptr<Spool> inMemory(std::size_t rows) { return std::make_unique<Clip>(rows); }

constexpr Pace kPlainPace{1024, 1};

void survey(const Channels& audio, Hertz rate, Sink& sink, const Pace& pace = kPlainPace);
Channels through(std::unique_ptr<Stage> stage, const Channels& audio, Hertz rate, const Pace& pace = kPlainPace);

}  // namespace bandpress::test
