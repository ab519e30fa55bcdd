#pragma once

#include "bandpress/core/buffer.h"

namespace bandpress {

/// The mean or the maximum of the last `length` samples of a row that is never negative. The cost does not depend
/// on the length, and a mean never drifts, because nothing is ever subtracted.
class SlidingWindow {
 public:
  enum class Kind { Mean, Maximum };

  /// Starts as if the row had always been `rest`.
  SlidingWindow(Kind kind, std::size_t length, float rest = 0.0F);

  /// In place, on whole vectors.
  void process(Row row);

  struct State {
    Kind kind;
    std::size_t length;
    std::size_t position;
    Buffer recent;  ///< the last inputs, then room for the next
    Buffer ring;    ///< one vector for each kVectorFrames of the window, then a running total
  };

 private:
  State state_;
};

}  // namespace bandpress
