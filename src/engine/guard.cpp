#include "engine/guard.h"

#include <fmt/format.h>

#include "bandpress/core/limits.h"
#include "bandpress/dsp/rows.h"
#include "bandpress/engine/run.h"

namespace bandpress {

namespace {

class ReportingGuard final : public Source {
 public:
  ReportingGuard(const Recording& recording, const std::string& role, Warnings& warnings)
      : guard_{recording, role}, warnings_{warnings} {}
  ~ReportingGuard() override { guard_.report(warnings_); }
  std::size_t read(Block block) override { return guard_.read(block); }

 private:
  Guard guard_;
  Warnings& warnings_;
};

}  // namespace

Recording mended(const Recording& recording, const std::string& role, Warnings& warnings) {
  return {recording.format,
          [recording, role, &warnings] { return std::make_unique<ReportingGuard>(recording, role, warnings); }};
}

std::size_t Guard::read(Block block) {
  const std::size_t count = source_->read(block.rows(0, format_.channels));
  const Block audio = block.rows(0, format_.channels).frames(0, count);
  for (std::size_t c = 0; c < audio.rows(); ++c) {
    float peak = peakOf(audio[c]);
    if (!(peak <= kMaxSample)) {
      mend(audio[c], c);
      peak = peakOf(audio[c]);
    }
    peak_ = std::max(peak_, peak);
  }
  position_ += static_cast<FrameCount>(count);
  if (tap_ != nullptr && count > 0) tap_->write(audio);
  return count;
}

void Guard::mend(Row row, std::size_t channel) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (std::abs(row[i]) <= kMaxSample) continue;
    row[i] = 0.0F;
    const FrameCount frame = position_ + static_cast<FrameCount>(i);
    if (damaged_++ == 0 || frame < firstFrame_) {
      firstFrame_ = frame;
      firstChannel_ = channel;
    }
  }
}

void Guard::report(Warnings& warnings) const {
  if (damaged_ == 0) return;
  warnings.add(
      fmt::format("the {} has {} NaN, infinite or absurdly large sample(s), now silenced; the first is at {:.3f} s "
                  "(frame {}) in channel {}",
                  role_, damaged_, durationOf(firstFrame_, format_.rate).value, firstFrame_, firstChannel_ + 1));
}

}  // namespace bandpress
