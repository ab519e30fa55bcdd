#pragma once

#include <functional>

#include "bandpress/engine/plan.h"
#include "bandpress/lab/signals.h"

namespace bandpress {

/// Settings wired up for test signals. A test signal is no programme, so nothing here learns from it: references
/// are fixed, and a loudness target, a leveller and their like are left out. Each such change is a warning.
class Bench {
 public:
  /// Every channel gets the signal, and `channel`, counted from 0, is measured.
  Bench(const Settings& settings, Hertz rate, std::size_t channel, Warnings& warnings);

  /// The same, with the times that are given replaced in every band.
  [[nodiscard]] Bench withTimes(std::optional<Seconds> attack, std::optional<Seconds> release) const;

  /// From here on, `advance` is told shares of each signal that is played.
  void reportProgress(std::function<void(double)> advance) { advance_ = std::move(advance); }

  [[nodiscard]] Samples play(const Samples& signal) const;
  [[nodiscard]] Hertz rate() const { return plan_.rate(); }
  /// How long after a change the output is steady.
  [[nodiscard]] Seconds settling() const;
  /// How long before a change the output can begin to move.
  [[nodiscard]] Seconds foresight() const;

 private:
  Plan plan_;
  std::size_t channel_;
  std::function<void(double)> advance_ = [](double) {};
};

}  // namespace bandpress
