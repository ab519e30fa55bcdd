#pragma once

#include "bandpress/engine/run.h"

#include "engine/render.h"

namespace bandpress {

/// The audio at some point of a run: a recording, and the steps that are still to be taken on it. A survey is a pass
/// through both. If a step is costly, the pass keeps its result in a spool and the feed goes on from there, so that no
/// such step is taken twice.
class Feed {
 public:
  struct Step {
    /// Is told where in the whole recording the stage's first frame lies: the latency before it counts backward.
    std::function<std::unique_ptr<Stage>(FrameCount origin)> make;
    bool costly = true;
    /// The stage's first frame comes a multiple of this after the pass's, whichever steps are before it.
    std::size_t alignment = 1;
    std::function<void(const Stage&)> done{};
  };

  /// Uses the side-chain, tap, spools and progress of `options`. `role` names the recording in warnings.
  Feed(const Recording& recording, std::string role, const RunOptions& options, const Pace& pace, Warnings& warnings);

  void add(Step step) { steps_.push_back(std::move(step)); }
  /// Scales the audio from here on, and the side-chain with it.
  void amplify(Decibels gain);
  /// The recording starts at frame `origin` of a whole one. Observers and the figures of gain see only `shown` of it.
  void cut(FrameCount origin, Stretch shown);

  /// One pass, for stages that look at the audio. What the last of them does to it is thrown away.
  void survey(std::vector<Step> surveyors);
  /// The last pass, on through `stages`.
  void finish(Stages& stages, Sink& sink) { pass(steps_, stages, sink, true); }
  /// In place of that, sees that the tap has had the recording.
  void abandon();

  [[nodiscard]] const Format& format() const { return recording_.format; }
  [[nodiscard]] FrameCount origin() const { return origin_; }
  [[nodiscard]] int passes() const { return passes_; }
  /// Of the recording, after any pass.
  [[nodiscard]] FrameCount frames() const { return frames_; }
  [[nodiscard]] Decibels peak() const { return peak_; }
  /// See Guard::offset().
  [[nodiscard]] std::optional<double> offset() const { return offset_; }

 private:
  void pass(const std::vector<Step>& steps, Stages& after, Sink& sink, bool endsSpool);

  const Recording& recording_;
  std::string role_;
  const RunOptions& options_;
  Pace pace_;
  Warnings& warnings_;
  std::unique_ptr<Spool> spool_;
  std::vector<Step> steps_;
  Decibels keyGain_{};
  FrameCount origin_ = 0;
  Stretch shown_{0, kEndless};
  int passes_ = 0;
  FrameCount frames_ = 0;
  Decibels peak_ = kSilence;
  std::optional<double> offset_;
};

}  // namespace bandpress
