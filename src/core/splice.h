// Joins recordings end to end, and deals audio out in pieces again.
#pragma once

#include <vector>

#include "bandpress/core/stream.h"

namespace bandpress {

/// One recording after another, each opened when its turn comes. All must have one rate and as many channels.
Recording joined(std::vector<Recording> recordings);

/// Writes to one sink after another. The last takes all that is left, whatever its length.
class Dealer final : public Sink {
 public:
  void add(Sink& sink, FrameCount frames) { pieces_.push_back({&sink, frames}); }
  void write(ConstBlock block) override;

 private:
  struct Piece {
    Sink* sink;
    FrameCount wanted;
  };
  std::vector<Piece> pieces_;
  std::size_t current_ = 0;
};

}  // namespace bandpress
