#pragma once

// What the leveller and its survey have heard lately. Both judge a recording chunk by chunk, each with a margin on
// either side, so what they make of a chunk depends on nothing further away.

#include <vector>

#include "bandpress/core/stream.h"

#include "talk/leveller/phrases.h"
#include "talk/leveller/voice.h"

namespace bandpress {

class TalkHistory {
 public:
  // In steps of the VoiceMeter.
  static constexpr std::size_t kChunk = 75;
  static std::size_t marginFor(Seconds window);

  TalkHistory(const std::vector<LinkGroup>& groups, Hertz rate, Seconds window);

  /// Takes the step with this index in the whole recording. True if that completes the margin after a chunk.
  bool hear(FrameCount index, ConstBlock step);

  /// The values below hold a margin, the chunk, and a margin.
  [[nodiscard]] std::size_t margin() const { return margin_; }
  [[nodiscard]] const StepValues& power(std::size_t group) const { return groups_[group].power; }
  /// `bleed` is as in LevellerFindings.
  [[nodiscard]] Phrases phrases(std::size_t group, const std::vector<Decibels>& bleed = {}) const;

 private:
  struct Group {
    VoiceMeter meter;
    StepValues power;
    StepValues periodicity;
  };

  std::size_t longest_;
  std::size_t margin_;
  std::vector<Group> groups_;
};

}  // namespace bandpress
