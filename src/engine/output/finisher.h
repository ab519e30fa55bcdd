#pragma once

// The passes of a delivery. They decide nothing: they take the audio from the processors to a sink, at once or by way
// of a spool, from which it can be tried at many gains and ceilings.

#include <map>
#include "core/remix.h"
#include "engine/outlet.h"
#include "engine/output/delivery.h"

namespace bandpress {

/// What a delivery decides.
struct Finish {
  Decibels gain{};
  std::optional<Decibels> ceiling{};  ///< of the limiter, if there is one
  bool clips = false;                 ///< as an output of integers will
};

/// As in RunOptions.
struct FinishTaps {
  Sink* limiter = nullptr;
  Sink* unlimited = nullptr;
};

class Finisher : Pinned {
 public:
  /// With a change of rate, this already runs the processors.
  explicit Finisher(const Consignment& consignment);

  [[nodiscard]] const Format& format() const { return format_; }

  /// Keeps the audio, and writes it to `meter` on the way. Without this, write() can be called only once.
  void keep(Sink& meter);

  [[nodiscard]] FrameCount frames() const { return spooled_ ? spooled_->frames : 0; }
  /// The highest peak of the kept audio that is known: the true peak, if that has come near a ceiling.
  [[nodiscard]] Decibels peak() const { return spooled_ ? spooled_->peak : kSilence; }
  /// The most gain that the limiter certainly leaves alone, for a search that begins at this finish.
  Decibels headroomFor(const Finish& finish);

  /// Whether an output of integers would clip the kept audio, with no limiter to prevent it.
  [[nodiscard]] bool wouldClip(const Finish& finish) const {
    return options_.roundingError > 0.0 && !finish.ceiling && !output_.avoidClipping &&
           peak() + finish.gain > Decibels{};
  }
  /// Sets the outcome's `outputPeak`, `outputFrames`, and `limiterGain` and `maskedLevel` or `cutAgainstClipping`.
  void write(const Finish& finish, Sink& sink, Outcome& outcome, FinishTaps taps = {});

  /// Whether the limiter can leave all the room below this ceiling that rounding needs.
  [[nodiscard]] bool holds(Decibels ceiling) const { return roomForRounding() <= toLinear(ceiling) / 2.0; }

  /// Whether the limiter is the masking one, with which write() is slow at each gain that is not near the last.
  [[nodiscard]] bool masks() const { return output_.ceiling && output_.limiter == LimiterType::Masking; }
  /// Then this quickly gives audio that is about as loud.
  void sketch(Decibels gain, Decibels ceiling, Sink& sink);

 private:
  /// Audio in a spool.
  struct Kept {
    Recording audio;
    Decibels peak = kSilence;
    FrameCount frames = 0;
    std::unique_ptr<Spool> peaks{};  ///< exact from `peakFloor` up
    Decibels peakFloor{};
  };
  struct Masked {
    Kept kept;
    Decibels level;
    Extent gain;
    std::unique_ptr<Spool> gains;  ///< of each frame, if they are watched
  };

  [[nodiscard]] bool avoidsClipping() const { return output_.avoidClipping && options_.roundingError > 0.0; }
  /// Between samples, rounding errors add up to about twice their size.
  [[nodiscard]] double roomForRounding() const { return 2.0 * options_.roundingError; }
  [[nodiscard]] Decibels safe(Decibels ceiling) const;

  Outlet nextOutlet(Sink& sink, std::size_t rows);
  void pass(const Kept* from, Stages& stages, Sink& sink);
  Kept spool(Sink& listener);
  void findPeaks(Kept& kept, Decibels from);
  Masked* maskedFor(Decibels level);

  const Consignment& run_;
  const OutputSettings& output_;
  const RunOptions& options_;
  Format format_;
  std::size_t hop_;
  Pace pace_;
  int pass_;
  std::optional<Remix> downmix_;
  Stages chain_;                 ///< of the pass through the processors
  std::optional<Kept> spooled_;  ///< once that pass is made
  bool isKept_ = false;
  bool isRespooling_ = false;
  std::optional<Masked> masked_;
  std::map<Decibels, Decibels> maskedLevels_;  ///< that served each level asked for, so that a trial can be repeated
};

}  // namespace bandpress
