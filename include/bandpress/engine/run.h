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

/// Takes the audio to another rate, before its loudness is measured and its peaks are limited.
struct RateChange {
  Hertz rate;
  std::function<Recording(const Recording&)> convert;  ///< gives the same audio at `rate`, aligned
};

/// Encodes as the output will be encoded, and keeps nothing. It calls `render` once with the encoder's sink, and then
/// writes all that a decoder makes of the result to `decoded`, in the same order of channels.
using TrialEncoding = std::function<void(const std::function<void(Sink& encoder)>& render, Sink& decoded)>;

/// By ITU-R BS.775. Its value is the number of channels.
enum class Downmix : std::size_t { Mono = 1, Stereo };

/// The format of audio after a downmix, if there is one.
Format downmixed(const Format& format, std::optional<Downmix> downmix);

struct RunOptions {
  std::optional<Recording> sidechain{};  ///< at the input's rate
  std::size_t threads = 1;
  std::size_t blockFrames = 0;  ///< 0 chooses; no size changes the output
  /// Where a loudness target keeps the audio between its passes. The default is memory.
  std::function<std::unique_ptr<Spool>(std::size_t channels)> spool{};
  /// Replaces the search for the loudness target, as when an album shares one gain.
  std::optional<Decibels> loudnessGain{};
  /// The most that dither and rounding will add to a sample. The limiter leaves room for it. It is 0 for an output of
  /// floats, which cannot clip.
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
  /// One step of the input's encoding, such as 2^-15; 0 where it has none. A loudness target leaves an input alone
  /// that holds only a few steps.
  double inputStep = 0.0;
  /// The output sink then gets audio at that rate. The tap and the observers keep the input's.
  std::optional<RateChange> rateChange{};
  /// For a lossy output: makes the ceiling and the loudness target true of the decoded file.
  TrialEncoding trialEncoding{};
  /// Replaces the search for the level to which the limiter holds audio for a lossy encoder. With `loudnessGain`,
  /// both from an Outcome, a run repeats that one's delivery without a trial.
  std::optional<Decibels> limiterCeiling{};
  /// After the processors, and before the loudness target. Only the output sink gets the fewer channels.
  std::optional<Downmix> downmix{};
  /// From an Outcome, beside its gain and its ceiling: the masking limiter then repeats that run's work exactly.
  std::optional<Decibels> maskedLevel{};
  /// Beside `trialEncoding`, the same for audio of any length. With it a few seconds foretell what the encoder will do,
  /// so that the first trial usually passes. Two threads may call it at once.
  TrialEncoding sampleEncoding{};
  /// Beside `trialEncoding`, takes its place for the audio that is delivered: each call writes the real file anew, and
  /// the last one stays. It returns the true peak of what it has decoded. The output sink still gets that audio.
  std::function<Decibels(const std::function<void(Sink& encoder)>& render, Sink& decoded)> outputEncoding{};
  /// These two are aligned with the output. The first gets one row: the limiter's linear gain, or 1 without a limiter.
  Sink* limiterTap = nullptr;
  /// The audio before the gain for a loudness target and before the limiter.
  Sink* unlimitedTap = nullptr;
};

/// What a trial encoding of the delivered audio measured.
struct EncodedFigures {
  Decibels loudness = kSilence;
  Decibels truePeak = kSilence;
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
  FrameCount outputFrames = 0;  ///< `frames`, unless the rate was changed
  /// The settings' ceiling, or less where a lossy encoder adds to the peaks.
  std::optional<Decibels> limiterCeiling{};
  std::optional<EncodedFigures> encoded{};
  /// For each processor the linear gain of its leveller, over all link groups. Without one, its count is 0.
  std::vector<Extent> levellerGains{};
  Decibels cutAgainstClipping{};  ///< the most that `output.avoid_clipping` took off a peak
  /// The level, before the target's gain, to which the masking limiter has taken the peaks.
  std::optional<Decibels> maskedLevel{};
  Decibels targetGain{};  ///< that was applied for a loudness target, whether it was sought or given
};

/// The recording with its NaN, infinite and absurd samples silenced, and a warning that calls it `role`. run() does
/// this itself; it is for audio that goes through a filter first, which would spread the damage.
Recording mended(const Recording& recording, const std::string& role, Warnings& warnings);

/// The passes through the audio that the surveys take, and that a whole run does.
int surveyPasses(const Settings& settings);
int usualPasses(const Settings& settings);
/// How many copies of the audio a run surely keeps in spools at one time.
int spooledCopies(const Settings& settings, const RunOptions& options);

/// Only the surveys of a run. withFindings() turns them into settings.
Findings survey(const Plan& plan, const Recording& input, const RunOptions& options, Warnings& warnings);

/// Processes a recording into a sink, with the input's length and alignment.
Outcome run(const Plan& plan, const Recording& input, Sink& output, const RunOptions& options, Warnings& warnings);

/// Processes audio in memory. The second form drops the warnings.
Channels process(const Settings& settings, const Channels& audio, Hertz rate, Warnings& warnings,
                 const RunOptions& options = {});
Channels process(const Settings& settings, const Channels& audio, Hertz rate, const RunOptions& options = {});

}  // namespace bandpress
