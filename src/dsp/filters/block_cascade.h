// A recursive filter for one row, with the lanes of a vector along time.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "bandpress/core/buffer.h"
#include "bandpress/dsp/section.h"

namespace bandpress {

/// A vector of outputs, and the change of state that it leaves, are each a sum over its inputs and the state before.
/// That is several times the arithmetic of the recursion, but no frame waits for the last, so it is faster where too
/// few rows would share a vector. Returns the weights of those sums, and the state, for up to three sections.
Buffer blockCascade(std::span<const Section> sections);

/// Whether a vector is wide enough for that to pay.
bool blockCascadesPay();

/// The rows hold whole vectors, and may be the same row.
void runBlockCascade(Buffer& cascade, ConstRow in, Row out);

/// The same for two sections in double precision, whose state is the caller's.
class PreciseCascade {
 public:
  static constexpr std::size_t kFrames = 8;
  using State = std::array<double, 4>;  ///< as stepCascade() has it

  explicit PreciseCascade(const std::array<Section, 2>& sections);
  /// For a row of any length. It goes kFrames at a time, and takes the rest one by one.
  void run(Row row, State& state) const;

 private:
  std::array<Section, 2> sections_;
  std::vector<double> weights_;  ///< for each cause, what it adds to the outputs and then to the state
};

}  // namespace bandpress
