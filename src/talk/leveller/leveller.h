#pragma once

// The leveller: a slow gain for each link group that brings each phrase to the recording's loudness.

#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/dsp/delay.h"
#include "bandpress/dsp/rows.h"
#include "bandpress/meter/loudness.h"
#include "bandpress/talk/leveller.h"

#include "core/stage.h"
#include "dsp/stepper.h"
#include "talk/leveller/bleed.h"
#include "talk/leveller/history.h"

namespace bandpress {

/// Finds the loudness that all groups are brought to, and how even each group's speech is already.
class LevellerSurvey final : public Sink {
 public:
  LevellerSurvey(const Format& format, const std::vector<LinkGroup>& groups);
  void write(ConstBlock block) override;

  /// One for each group. Warns of those that are left alone.
  std::vector<LevellerFindings> finish(Warnings& warnings);

 private:
  /// Sums over the steps of one group, each weighted by how surely it is speech.
  struct Tally {
    double speech = 0.0;
    double loudness = 0.0;
    double squaredLoudness = 0.0;
    double clear = 0.0;    ///< speech that has pauses well below it
    double floored = 0.0;  ///< speech over noise, not over digital silence
    double floor = 0.0;
  };
  void tallyChunk();
  [[nodiscard]] LevellerFindings findingsOf(std::size_t group, Decibels loudness, Warnings& warnings) const;

  std::vector<LinkGroup> groups_;
  std::size_t channels_;
  Stepper stepper_;
  TalkHistory history_;
  LoudnessHistogram blocks_;  ///< of all groups
  std::vector<Tally> tallies_;
  BleedTally bleed_;
};

class Leveller final : public Stage {
 public:
  /// Is shown the linear gain: a row for each group, aligned with the input.
  using Watcher = std::function<void(ConstBlock gains)>;

  /// `findings` has an entry for each group. `origin` is the position of the first frame in the whole recording.
  Leveller(const LevellerSettings& settings, const Format& format, std::vector<LinkGroup> groups,
           std::vector<LevellerFindings> findings, Watcher watcher, FrameCount origin, const Pace& pace);

  [[nodiscard]] std::size_t latency() const override;
  void process(const Parcel& parcel) override;
  /// The linear gain so far, over all groups.
  [[nodiscard]] const Extent& gainExtent() const { return extent_; }

 private:
  void planChunk();
  void rampStep(Block gains);

  Turnstile computing_, showing_;
  LevellerSettings settings_;
  std::vector<LinkGroup> groups_;
  std::vector<LevellerFindings> findings_;
  Watcher watcher_;
  Stepper stepper_;
  TalkHistory history_;
  Buffer borders_;        ///< each group's linear gain at the borders of the chunk's steps
  std::size_t step_ = 0;  ///< in the chunk
  Buffer ramp_;           ///< from 0 to 1 in a step
  Scratch gains_;
  Delay delay_;
  Extent extent_;
};

/// How much audio on either side decides a frame of the Leveller's output.
Seconds levellerContext(const LevellerSettings& settings);

}  // namespace bandpress
