// Joins recordings end to end, and deals audio out in pieces again.
#pragma once

#include <vector>

#include "bandpress/core/stream.h"

namespace bandpress {

/// One recording after another, each opened when its turn comes. All must have one rate and as many channels.
Recording joined(std::vector<Recording> recordings);

/// Writes to one sink after another, of which only one need exist at a time. The last takes all that is left, whatever
/// its length.
class Dealer final : public Sink {
 public:
  /// `open` gives the sink of the piece with this index, and `close` is called when that has all its frames. The first
  /// piece is opened at once.
  Dealer(std::vector<FrameCount> lengths, std::function<Sink&(std::size_t)> open,
         std::function<void(std::size_t)> close);
  void write(ConstBlock block) override;
  /// Closes the current piece, and opens and closes those that got no audio.
  void finish();

 private:
  void advance();

  std::vector<FrameCount> wanted_;
  std::function<Sink&(std::size_t)> open_;
  std::function<void(std::size_t)> close_;
  std::size_t current_ = 0;
  Sink* sink_;
};

}  // namespace bandpress
