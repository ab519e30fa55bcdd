#pragma once

#include <array>

#include "bandpress/report/page.h"
#include "bandpress/report/recorder.h"

namespace bandpress {

/// Loudness, range, peaks, crest factor, clipped samples and offset. What silence does not have is null.
Json describeFigures(const Figures& figures);

/// The levels that a band's detector saw, on the scale of its threshold. All count from 0, and in JSON from 1.
struct BandLevels {
  static constexpr std::array kPercents{5, 25, 50, 75, 95, 99};
  std::size_t processor;
  std::optional<std::size_t> channel;  ///< the first of its link group, where the groups differ
  std::size_t band;
  Hertz low, high;
  const char* unit;
  Decibels reference;
  std::array<Decibels, kPercents.size()> percentiles{};
  std::optional<Decibels> threshold{};
  double shareAbove = NAN;  ///< of the time, where there is a threshold
  std::string name{};       ///< of the processor
};
/// For each band of each section.
std::vector<BandLevels> levelsOf(const BandRecorder& bands);
Json toJson(const BandLevels& levels);
/// The same as one list.
Json describeLevels(const BandRecorder& bands);

/// One recording's waveform and loudness, as pages plot them. If `zoomable`, the loudness keeps its every step.
Json describeAudio(const AudioRecorder& audio, bool zoomable);

/// One linear gain, as pages plot it.
Json describeGain(const Trace& gain, Hertz rate);

/// Everything that the run page plots. Decibels are whole tenths.
Json describePlots(const AudioRecorder& input, const AudioRecorder& output, const BandRecorder& bands);

}  // namespace bandpress
