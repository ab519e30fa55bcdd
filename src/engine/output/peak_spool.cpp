#include "engine/output/peak_spool.h"

#include <algorithm>
#include <utility>

#include "engine/outlet.h"

namespace bandpress {

namespace {

constexpr std::size_t kStretchFrames = 256;
constexpr std::size_t kRecordFloats = 1 + kStretchFrames;
constexpr std::size_t kRecordsAtOnce = 64;

class PeakSource final : public Source {
 public:
  explicit PeakSource(std::unique_ptr<Source> records) : records_{std::move(records)} {}

  std::size_t read(Block block) override {
    expectRows(block, 1);
    for (Row rest = block[0]; !rest.empty();) {
      if (zeros_ == 0 && stretch_.empty()) takeRecord();
      const std::size_t count = std::min(rest.size(), zeros_ > 0 ? zeros_ : stretch_.size());
      if (zeros_ > 0) {
        std::ranges::fill(rest.first(count), 0.0F);
        zeros_ -= count;
      } else {
        std::ranges::copy(stretch_.first(count), rest.begin());
        stretch_ = stretch_.subspan(count);
      }
      rest = rest.subspan(count);
    }
    return block.frames();
  }

 private:
  void takeRecord() {
    if (unread_.empty()) unread_ = buffer_[0].first(records_->read(buffer_.block()));
    zeros_ = unread_.empty() ? SIZE_MAX : static_cast<std::size_t>(unread_.front()) * kStretchFrames;
    if (unread_.empty()) return;
    stretch_ = unread_.subspan(1, kStretchFrames);
    unread_ = unread_.subspan(kRecordFloats);
  }

  std::unique_ptr<Source> records_;
  Buffer buffer_{1, kRecordsAtOnce* kRecordFloats};
  ConstRow unread_, stretch_;
  std::size_t zeros_ = 0;
};

}  // namespace

PeakSpool::PeakSpool(const RunOptions& options, Decibels floor)
    : records_{newSpool(options, 1)}, floor_{static_cast<float>(toLinear(floor))}, waiting_(kRecordFloats) {
  waiting_.reserve((kRecordsAtOnce + 1) * kRecordFloats);
}

void PeakSpool::write(ConstBlock block) {
  expectRows(block, 1);
  for (ConstRow rest = block[0]; !rest.empty();) {
    const std::size_t count = std::min(rest.size(), kStretchFrames - filled_);
    std::ranges::copy(rest.first(count), Row{waiting_}.last(kStretchFrames - filled_).begin());
    rest = rest.subspan(count);
    filled_ += count;
    if (filled_ == kStretchFrames) closeStretch();
  }
}

void PeakSpool::closeStretch() {
  constexpr float kLargestExactCount = 0x1p24F;
  const Row record = Row{waiting_}.last(kRecordFloats);
  std::ranges::fill(record.subspan(1 + std::exchange(filled_, 0)), 0.0F);
  if (peakOf(record.subspan(1)) < floor_ && skipped_ < kLargestExactCount) {
    skipped_ += 1.0F;
    return;
  }
  record.front() = std::exchange(skipped_, 0.0F);
  waiting_.resize(waiting_.size() + kRecordFloats);
  if (waiting_.size() > kRecordsAtOnce * kRecordFloats) flush();
}

void PeakSpool::flush() {
  const std::size_t closed = waiting_.size() - kRecordFloats;
  records_->write({waiting_.data(), 1, closed, closed});
  waiting_.resize(kRecordFloats);
}

void PeakSpool::finish() {
  closeStretch();
  flush();
}

std::unique_ptr<Source> PeakSpool::replay() const { return std::make_unique<PeakSource>(records_->replay()); }

}  // namespace bandpress
