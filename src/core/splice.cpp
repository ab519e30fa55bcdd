#include "core/splice.h"

#include <algorithm>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

class JoinedSource final : public Source {
 public:
  explicit JoinedSource(std::vector<Recording> recordings) : recordings_{std::move(recordings)} {}

  std::size_t read(Block block) override {
    std::size_t done = 0;
    while (done < block.frames() && (source_ || next_ < recordings_.size())) {
      if (!source_) source_ = recordings_[next_++].open();
      done += source_->read(block.frames(done, block.frames() - done));
      if (done < block.frames()) source_.reset();
    }
    return done;
  }

 private:
  std::vector<Recording> recordings_;
  std::size_t next_ = 0;
  std::unique_ptr<Source> source_;
};

}  // namespace

Recording joined(std::vector<Recording> recordings) {
  if (recordings.empty()) throw Error{"there is no audio to join"};
  if (recordings.size() == 1) return recordings.front();
  const Format format = recordings.front().format;
  for (const Recording& recording : recordings)
    if (recording.format.rate != format.rate || recording.format.channels != format.channels)
      throw Error{"audio can be joined only if it has one rate and one number of channels"};
  return {format, [all = std::move(recordings)] { return std::make_unique<JoinedSource>(all); }};
}

void Dealer::write(ConstBlock block) {
  while (block.frames() > 0) {
    Piece& piece = pieces_[current_];
    if (current_ + 1 == pieces_.size()) return piece.sink->write(block);
    const std::size_t count = std::min(block.frames(), static_cast<std::size_t>(piece.wanted));
    if (count > 0) piece.sink->write(block.frames(0, count));
    block = block.frames(count, block.frames() - count);
    piece.wanted -= static_cast<FrameCount>(count);
    if (piece.wanted == 0) ++current_;
  }
}

}  // namespace bandpress
