#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "bandpress/core/clip.h"
#include "bandpress/dsp/rows.h"
#include "bandpress/engine/findings.h"
#include "bandpress/engine/loudness_search.h"
#include "bandpress/engine/observer.h"
#include "bandpress/engine/plan.h"

namespace bandpress {

/// A stretch of a recording.
struct Stretch {
  FrameCount first = 0;
  FrameCount frames = 0;
};

struct RunOptions {
  std::optional<Recording> sidechain{};  ///< at the input's rate
  std::size_t threads = 1;
  std::size_t blockFrames = 0;  ///< 0 chooses; no size changes the output
  /// Where a loudness target keeps the audio between its passes. The default is memory.
  std::function<std::unique_ptr<Spool>(std::size_t channels)> spool{};
  /// Replaces the search for the loudness target, as when an album shares one gain.
  std::optional<Decibels> loudnessGain{};
  /// The most that dither and rounding will add to a sample. The limiter leaves room for it.
  double roundingError = 0.0;
  Sink* inputTap = nullptr;
  std::vector<BandObserver*> observers{};
  /// Told the frames done in each pass. Passes are numbered from 0; there are usually up to usualPasses().
  std::function<void(int pass, FrameCount frames)> progress{};
  /// A sample of the noise alone, at the input's rate, for `levels.reference: noise`.
  std::optional<Recording> noise{};
  /// Only this stretch reaches the output, the tap and the observers. It sounds as it does in the whole run.
  std::optional<Stretch> excerpt{};
  bool loop = false;  ///< the input's end leads into its start
};

struct Outcome {
  FrameCount frames = 0;
  Decibels inputPeak = kSilence;
  Decibels outputPeak = kSilence;
  /// For each processor and band the linear gain before make-up and mix.
  std::vector<std::vector<Extent>> bandGains{};
  std::optional<GainSearch> loudness{};
  std::optional<Extent> limiterGain{};
  Findings findings{};
};

/// The recording with its NaN, infinite and absurd samples silenced, and a warning that calls it `role`. run() does
/// this itself; it is for audio that goes through a filter first, which would spread the damage.
Recording mended(const Recording& recording, const std::string& role, Warnings& warnings);

int usualPasses(const Settings& settings);

/// Processes a recording into a sink, with the input's length and alignment.
Outcome run(const Plan& plan, const Recording& input, Sink& output, const RunOptions& options, Warnings& warnings);

/// Processes audio in memory.
Channels process(const Settings& settings, const Channels& audio, Hertz rate, const RunOptions& options = {});

}  // namespace bandpress
