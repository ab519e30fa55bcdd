#include "talk/leveller/leveller.h"

#include "talk/leveller/phrases.h"

namespace bandpress {

Leveller::Leveller(const LevellerSettings& settings, const Format& format, std::vector<LinkGroup> groups,
                   std::vector<LevellerFindings> findings, Watcher watcher, FrameCount origin, const Pace& pace)
    : settings_{settings},
      groups_{std::move(groups)},
      findings_{std::move(findings)},
      watcher_{std::move(watcher)},
      stepper_{format.channels, framesIn(VoiceMeter::kStep, format.rate), origin, groups_.size()},
      history_{groups_, format.rate, settings.window},
      borders_{groups_.size(), TalkHistory::kChunk + 1},
      ramp_{1, roundUp(stepper_.frames(), kVectorFrames)},
      gains_{groups_.size(), pace},
      delay_{format.channels, (TalkHistory::kChunk + history_.margin()) * stepper_.frames()} {
  for (std::size_t i = 0; i < stepper_.frames(); ++i)
    ramp_[0][i] = static_cast<float>(i) / static_cast<float>(stepper_.frames());
}

std::size_t Leveller::latency() const { return (TalkHistory::kChunk + history_.margin()) * stepper_.frames(); }

void Leveller::planChunk() {
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const Row borders = borders_[g];
    if (findings_[g].idle) {
      std::ranges::fill(borders, 1.0F);
      continue;
    }
    const StepValues gains = levellerGains(history_.phrases(g, findings_[g].bleed), settings_, findings_[g]);
    borders.front() = borders.back();
    for (std::size_t i = 1; i < borders.size(); ++i) {
      const std::size_t next = history_.margin() + i;
      borders[i] = static_cast<float>(toLinear({std::midpoint(gains[next - 1], gains[next])}));
    }
  }
  step_ = 0;
}

void Leveller::rampStep(Block gains) {
  // A Buffer's rows are padded to whole vectors.
  for (std::size_t g = 0; g < groups_.size(); ++g)
    scaleRow(ramp_[0], borders_[g][step_ + 1] - borders_[g][step_], borders_[g][step_],
             {gains[g].data(), ramp_[0].size()});
  ++step_;
}

void Leveller::process(const Parcel& parcel) {
  const Block gains = gains_[parcel.turn];
  computing_.pass(parcel.turn, [&] {
    stepper_.feed(parcel.audio, gains, [&](FrameCount index, ConstBlock step, Block answer) {
      if (history_.hear(index, step)) planChunk();
      rampStep(answer);
    });
    delay_.process(parcel.audio);
  });
  for (std::size_t g = 0; g < groups_.size(); ++g)
    for (const std::size_t channel : groups_[g]) multiplyRows(parcel.audio[channel], gains[g], parcel.audio[channel]);
  showing_.pass(parcel.turn, [&] {
    if (parcel.shown.count == 0) return;
    const ConstBlock shown = gains.frames(parcel.shown.first, parcel.shown.count);
    for (std::size_t g = 0; g < shown.rows(); ++g) extent_.include(extentOf(shown[g]));
    if (watcher_) watcher_(shown);
  });
}

Seconds levellerContext(const LevellerSettings& settings) {
  // A step is whole frames, which at the lowest rates is a little longer; and the weighting filter must settle.
  constexpr double kLongestStep = 1.02;
  constexpr std::size_t kSettling = 4;
  const std::size_t steps = TalkHistory::kChunk + TalkHistory::marginFor(settings.window) + kSettling;
  return VoiceMeter::kStep * kLongestStep * static_cast<double>(steps);
}

}  // namespace bandpress
