#pragma once

#include "bandpress/report/page.h"
#include "bandpress/report/recorder.h"

namespace bandpress {

/// Loudness, range, peaks, crest factor, clipped samples and offset. What silence does not have is null.
Json describeFigures(const Figures& figures);

/// An entry for each band of each section: its edges, and its levels on the scale of its threshold.
Json describeLevels(const BandRecorder& bands);

/// One recording's waveform and loudness, as pages plot them. If `zoomable`, the loudness keeps its every step.
Json describeAudio(const AudioRecorder& audio, bool zoomable);

/// Everything that the run page plots. Decibels are whole tenths.
Json describePlots(const AudioRecorder& input, const AudioRecorder& output, const BandRecorder& bands);

}  // namespace bandpress
