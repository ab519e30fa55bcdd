#include "engine/excerpt.h"

#include <algorithm>
#include <utility>

#include "bandpress/dynamics/cell.h"

#include "engine/render.h"
#include "engine/survey/highpass.h"
#include "talk/hum/hum.h"

namespace bandpress {

namespace {

/// Time constants in which a gain that is 120 dB off comes within 0.002 dB.
constexpr double kSettling = 11.0;
/// For the limiter, the Hilbert transform, a resampler and the ringing of crossovers.
constexpr Seconds kSmallParts{1.0};
/// The longest window of the masking limiter, and the reach of its slow gain.
constexpr Seconds kMaskingReach{2.5};
/// A shorter loop is kept in memory, as opening its file for each round would cost more than reading it.
constexpr FrameCount kShortPeriod = 8192;

Seconds memoryOf(const Dynamics& dynamics) {
  const DetectorSettings& detector = dynamics.detector;
  Seconds slow = dynamics.attack + dynamics.release;
  if (detector.averages())
    slow = slow + (detector.uses(Window::Butterworth) ? Seconds{0.25 / detector.cutoff.value} : detector.length);
  if (dynamics.smoother.type != SmootherType::None)
    slow = slow + dynamics.smoother.length + dynamics.smoother.attack + dynamics.smoother.release;
  return slow * kSettling + dynamics.hold;
}

class StretchSource final : public Source {
 public:
  StretchSource(Recording recording, Stretch stretch, std::optional<FrameCount> period)
      : recording_{std::move(recording)}, period_{period}, left_{stretch.frames}, source_{recording_.open()} {
    const FrameCount start = period ? (stretch.first % *period + *period) % *period : stretch.first;
    Buffer skipped{recording_.format.channels, kSkipFrames};
    for (FrameCount rest = start; rest > 0; rest = start - position_)
      if (take(skipped.block().frames(0, std::min(kSkipFrames, static_cast<std::size_t>(rest)))) == 0) break;
  }

  std::size_t read(Block block) override {
    expectRows(block, recording_.format.channels);
    const std::size_t wanted = std::min(block.frames(), static_cast<std::size_t>(left_));
    std::size_t done = 0;
    while (done < wanted) {
      const std::size_t count = take(block.frames(done, wanted - done));
      if (count == 0) break;
      done += count;
    }
    left_ -= static_cast<FrameCount>(done);
    return done;
  }

 private:
  static constexpr std::size_t kSkipFrames = 4096;

  std::size_t take(Block block) {
    if (position_ == period_) {
      source_ = recording_.open();
      position_ = 0;
    }
    if (period_) block = block.frames(0, std::min(block.frames(), static_cast<std::size_t>(*period_ - position_)));
    std::size_t count = source_ ? source_->read(block) : 0;
    if (count < block.frames()) source_.reset();
    if (period_) {
      clear(block.frames(count, block.frames() - count));
      count = block.frames();
    }
    position_ += static_cast<FrameCount>(count);
    return count;
  }

  Recording recording_;
  std::optional<FrameCount> period_;
  FrameCount left_;
  std::unique_ptr<Source> source_;
  FrameCount position_ = 0;
};

/// The first frames of a recording.
Recording inMemory(const Recording& recording, FrameCount frames) {
  const auto clip = std::make_shared<Clip>(recording.format.channels);
  StretchSource opening{recording, {0, frames}, {}};
  drain(opening, recording.format.channels, *clip);
  return {recording.format, [clip] { return clip->replay(); }};
}

}  // namespace

Margins marginsOf(const Plan& plan) {
  const Settings& settings = plan.settings();
  Seconds around = kSmallParts;
  Seconds before{};
  Margins margins;
  if (settings.input.highpass) before = highpassContext(*settings.input.highpass);
  if (settings.output.limiter == LimiterType::Masking) around = around + kMaskingReach;
  if (settings.input.findsHum || !settings.input.hum.empty()) around = around + humContext();
  for (std::size_t p = 0; p < settings.chain.size(); ++p) {
    const ProcessorSettings& processor = settings.chain[p];
    Seconds memory{};
    std::size_t lead = 0;
    margins.remembers |= processor.anyBand([&](const Dynamics& dynamics) {
      if (dynamics.mode == Mode::Off) return false;
      memory = std::max(memory, memoryOf(dynamics));
      lead = std::max(lead, leadOf(dynamics, plan.rate()));
      return dynamics.expandsDownward() && dynamics.hysteresis > Decibels{};
    });
    before = before + memory;
    around = around + durationOf(2 * plan.filterbank(p).latency() + lead, plan.rate());
  }
  margins.before = static_cast<FrameCount>(framesIn(before + around, plan.rate()));
  margins.after = static_cast<FrameCount>(framesIn(around, plan.rate()));
  return margins;
}

Recording stretchOf(const Recording& recording, Stretch stretch, std::optional<FrameCount> period) {
  const bool oftenOpened = period && *period < kShortPeriod && stretch.frames > *period;
  return {recording.format, [=, from = oftenOpened ? inMemory(recording, *period) : recording] {
            return std::make_unique<StretchSource>(from, stretch, period);
          }};
}

FrameCount lengthOf(const Recording& recording) {
  Tee nowhere;
  Cutter all{nowhere, {0, kEndless}};
  drain(*recording.open(), recording.format.channels, all);
  return all.frames();
}

void Cutter::write(ConstBlock block) {
  const LiveFrames part = framesOf(kept_, position_, block.frames());
  position_ += static_cast<FrameCount>(block.frames());
  if (part.count == 0) return;
  const ConstBlock kept = block.frames(part.first, part.count);
  for (std::size_t row = 0; row < kept.rows(); ++row) peak_ = std::max(peak_, peakOf(kept[row]));
  sink_.write(kept);
}

LoopSeam::LoopSeam(Sink& sink, const Format& format, Stretch round) : sink_{sink} {
  constexpr Seconds kFade = milliseconds(20.0);
  const FrameCount frames =
      std::min({static_cast<FrameCount>(framesIn(kFade, format.rate)), round.first, round.frames});
  before_ = {round.first - frames, frames};
  end_ = {round.first + round.frames - frames, frames};
  seam_ = Buffer{format.channels, static_cast<std::size_t>(frames)};
}

void LoopSeam::write(ConstBlock block) {
  expectRows(block, seam_.block().rows());
  const FrameCount position = std::exchange(position_, position_ + static_cast<FrameCount>(block.frames()));
  const auto inSeam = [&](Stretch stretch) {
    return static_cast<std::size_t>(std::max<FrameCount>(position - stretch.first, 0));
  };
  if (const LiveFrames part = framesOf(before_, position, block.frames()); part.count > 0)
    copy(block.frames(part.first, part.count), seam_.block().frames(inSeam(before_), part.count));
  const LiveFrames part = framesOf(end_, position, block.frames());
  if (part.count == 0) return sink_.write(block);
  const Block faded = seam_.block().frames(inSeam(end_), part.count);
  for (std::size_t c = 0; c < block.rows(); ++c)
    for (std::size_t i = 0; i < part.count; ++i)
      faded[c][i] = std::lerp(block[c][part.first + i], faded[c][i],
                              static_cast<float>(inSeam(end_) + i + 1) / static_cast<float>(end_.frames));
  const std::size_t rest = part.first + part.count;
  for (const ConstBlock piece :
       {block.frames(0, part.first), ConstBlock{faded}, block.frames(rest, block.frames() - rest)})
    if (piece.frames() > 0) sink_.write(piece);
}

}  // namespace bandpress
