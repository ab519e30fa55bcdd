#include "core/splice.h"

#include <algorithm>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

class JoinedSource final : public Source {
 public:
  explicit JoinedSource(std::vector<Recording> recordings) : recordings_{std::move(recordings)} {}

  std::size_t read(Block block) override {
    expectRows(block, recordings_.front().format.channels);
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

Dealer::Dealer(std::vector<FrameCount> lengths, std::function<Sink&(std::size_t)> open,
               std::function<void(std::size_t)> close)
    : wanted_{std::move(lengths)}, open_{std::move(open)}, close_{std::move(close)}, sink_{&open_(0)} {}

void Dealer::advance() {
  close_(current_);
  if (++current_ < wanted_.size()) sink_ = &open_(current_);
}

void Dealer::write(ConstBlock block) {
  while (block.frames() > 0) {
    if (current_ + 1 == wanted_.size()) return sink_->write(block);
    FrameCount& wanted = wanted_[current_];
    const std::size_t count = std::min(block.frames(), static_cast<std::size_t>(wanted));
    if (count > 0) sink_->write(block.frames(0, count));
    block = block.frames(count, block.frames() - count);
    wanted -= static_cast<FrameCount>(count);
    if (wanted == 0) advance();
  }
}

void Dealer::finish() {
  while (current_ < wanted_.size()) advance();
}

}  // namespace bandpress
