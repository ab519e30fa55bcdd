#pragma once

// Finds how loud each speaker is in the others' microphones.

#include <span>
#include <vector>

#include "bandpress/core/units.h"

namespace bandpress {

/// While a speaker's own microphone is the loudest, one that hears only that speaker stays a fixed way below it.
class BleedTally {
 public:
  /// More groups than this are no microphones in a room, and nothing is found for them.
  static constexpr std::size_t kMostGroups = 32;

  explicit BleedTally(std::size_t groups);

  /// For one moment: each group's level in dB, and how surely it holds speech.
  void add(std::span<const double> levels, std::span<const double> activities);

  /// As in LevellerFindings. Empty also for a group that holds nothing of its own, such as a quieter copy.
  [[nodiscard]] std::vector<Decibels> bleedInto(std::size_t group) const;

 private:
  [[nodiscard]] std::size_t histogramOf(std::size_t group, std::size_t speaker) const;

  std::size_t groups_;
  std::vector<double> gaps_;     ///< for each group and speaker, a histogram of how far the group is below
  std::vector<double> leading_;  ///< how long each group was the loudest
};

}  // namespace bandpress
