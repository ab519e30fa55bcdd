#include "engine/guard.h"

#include <fmt/format.h>
#include <algorithm>
#include <numbers>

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
  expectRows(block, format_.channels);
  const std::size_t count = source_->read(block);
  const Block audio = block.frames(0, count);
  for (std::size_t c = 0; c < audio.rows(); ++c) {
    Extent extent = extentOf(audio[c]);
    if (std::isnan(extent.sum) || std::max(-extent.least, extent.most) > kMaxSample) {
      mend(audio[c], c);
      extent = extentOf(audio[c]);
    }
    peak_ = std::max({peak_, -extent.least, extent.most});
    sums_[c] += extent.sum;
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

std::optional<double> Guard::offset() const {
  constexpr double kLeastOffset = 1e-4;        // three steps of 16 bits
  constexpr double kLeastShareOfPeak = 0.003;  // -50 dB, where gates begin to work
  constexpr Hertz kLowestTone{20.0};
  if (position_ == 0) return {};
  const auto frames = static_cast<double>(position_);
  const double mean = std::ranges::max(sums_, {}, [](double sum) { return std::abs(sum); }) / frames;
  // Half a cycle of a low tone, or the chance of white noise, gives a short recording a mean of its own.
  const double explained = std::max(format_.rate / kLowestTone / frames / std::numbers::pi, 2.5 / std::sqrt(frames));
  if (std::abs(mean) <= std::max(kLeastOffset, peak_ * std::max(kLeastShareOfPeak, explained))) return {};
  return mean;
}

void Guard::report(Warnings& warnings) const {
  if (damaged_ == 0) return;
  warnings.add(
      fmt::format("the {} has {} NaN, infinite or absurdly large sample(s), now silenced; the first is at {:.3f} s "
                  "(frame {}) in channel {}",
                  role_, damaged_, durationOf(firstFrame_, format_.rate).value, firstFrame_, firstChannel_ + 1));
}

}  // namespace bandpress
