#include "io/codecs/timestamps.h"

#include <algorithm>
#include <deque>

#include "bandpress/core/text.h"

namespace bandpress {

namespace {

/// Times are rounded, and recorders take them from a clock that jitters. So only a shift counts that is as long as a
/// lost frame, and that all of the next frames share.
constexpr Seconds kLeastShift{0.015};
constexpr std::size_t kWitnesses = 25;
/// A larger shift is a damaged or reset clock.
constexpr Seconds kLongestGap{3600.0};
constexpr Seconds kLongestOverlap{1.0};

struct TimedFrame {
  FrameCount first;  ///< in the decoded audio
  FrameCount late;   ///< its time, less that
};

class Clock {
 public:
  explicit Clock(const TimingRules& rules) : rules_{rules} {}

  void add(FrameCount time, FrameCount frames) {
    if (decoded_ == 0) {
      timing_.start = durationOf(time, rules_.rate);
      late_ = time;
    }
    ahead_.push_back({decoded_, time - decoded_});
    decoded_ += frames;
    if (ahead_.size() == kWitnesses) settle();
  }

  Timing finish() {
    while (ahead_.size() > 1) settle();  // the last frame's time may count its padding
    return timing_;
  }

 private:
  void settle() {
    const FrameCount at = ahead_.front().first;
    const auto [least, most] = std::ranges::minmax(ahead_, {}, &TimedFrame::late);
    const FrameCount gap = least.late - late_;
    const FrameCount overlap = late_ - most.late;
    // FFmpeg holds the time still where it would run backward.
    const bool runs = most.late - least.late < (ahead_.back().first - at) / 2;
    ahead_.pop_front();
    if (at < timing_.pieces.back().first) return;
    if (const Seconds length = durationOf(gap, rules_.rate); length > kLeastShift) {
      late_ += gap;
      if (rules_.fills && length <= kLongestGap) cut(at, gap, 0);
    } else if (const Seconds excess = durationOf(overlap, rules_.rate); excess > kLeastShift && runs) {
      late_ -= overlap;
      if (rules_.drops && excess <= kLongestOverlap) cut(at, 0, overlap);
    }
  }

  void cut(FrameCount at, FrameCount silence, FrameCount dropped) {
    timing_.pieces.back().frames = at - timing_.pieces.back().first;
    timing_.pieces.push_back({silence, at + dropped});
    timing_.filled += silence;
    timing_.dropped += dropped;
  }

  TimingRules rules_;
  Timing timing_;
  std::deque<TimedFrame> ahead_;
  FrameCount decoded_ = 0;
  FrameCount late_ = 0;  ///< what the pieces so far make up for
};

}  // namespace

Timing readTiming(const Bytes& listing, const TimingRules& rules) {
  constexpr std::size_t kPieceBytes = 65536;
  constexpr double kLargest = 1e12;
  Clock clock{rules};
  std::uint64_t codedBytes = 0;
  for (std::uint64_t at = 0; at < listing.size();) {
    std::string text = listing.slice(at, kPieceBytes);
    if (const std::size_t last = text.rfind('\n'); last != std::string::npos) text.resize(last + 1);
    at += text.size();
    for (const std::string& line : split(text, '\n')) {
      const std::vector<std::string> fields = split(line, ',');  // the stream, two times, the duration and the bytes
      if (fields.size() < 5) continue;
      const auto number = [&](std::size_t field, double least) {
        return std::llround(std::clamp(parseNumber(trimmed(fields[field])).value_or(0.0), least, kLargest));
      };
      if (fields[0] == "0") clock.add(number(2, -kLargest), number(3, 0.0));
      if (fields[0] == "1") codedBytes += static_cast<std::uint64_t>(number(4, 0.0));
    }
  }
  Timing timing = clock.finish();
  timing.codedBytes = codedBytes;
  return timing;
}

}  // namespace bandpress
