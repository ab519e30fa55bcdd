#pragma once

// What a lossy encoder will do to a recording, told from the eighth of it that is likeliest to overshoot.

#include "bandpress/engine/run.h"

namespace bandpress {

struct Forecast {
  Decibels truePeak;  ///< that the decoded audio will seldom pass
  Decibels loss;      ///< of loudness
};

/// `render` writes the audio, and is called twice. Nothing for audio so short that a trial of it all costs as little.
std::optional<Forecast> forecastEncoding(const std::function<void(Sink&)>& render, const Format& format,
                                         FrameCount frames, const RunOptions& options);

}  // namespace bandpress
