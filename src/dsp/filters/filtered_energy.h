#pragma once

// The energy of one row behind a recursive filter, vectorised along time: the filter's next 16 outputs and its state
// after them are linear in its next 16 inputs and its state now, so one matrix takes 16 steps at once.

#include <array>

#include "bandpress/core/buffer.h"
#include "bandpress/dsp/section.h"

namespace bandpress {

/// Sums the squares of a row that has passed two sections. How the row is cut into calls of add() changes no bit.
class FilteredEnergy {
 public:
  using Cascade = std::array<Section, 2>;
  explicit FilteredEnergy(const Cascade& cascade);

  /// For a row of any length.
  void add(ConstRow row);
  /// The sum since the last take(). It is kept in single precision, which is good for a second or so.
  [[nodiscard]] double sum() const;
  /// Returns the sum and starts the next. The filter runs on.
  double take();

  static constexpr std::size_t kStates = 4;
  struct Progress {
    std::array<float, kStates> state{};
    std::array<float, kVectorFrames> sums{};  ///< one for each place in a vector
  };

 private:
  using State = std::array<double, kStates>;

  double sumFrom(State& state) const;

  Cascade cascade_;
  Buffer matrix_;  ///< a row for each input and each state: what it adds to the outputs, then to the states
  Progress progress_;
  std::array<float, kVectorFrames> waiting_{};  ///< inputs that do not fill a vector yet
  std::size_t waitingCount_ = 0;
};

}  // namespace bandpress
