#include "talk/leveller/history.h"

#include "dsp/stepper.h"

namespace bandpress {

namespace {

/// What is left of a sound's power one step later, in a room whose reverberation lasts 0.6 s.
constexpr double kRoomDecay = 0.4;

std::size_t stepsIn(Seconds time) { return static_cast<std::size_t>(std::lround(time / VoiceMeter::kStep)); }

void push(StepValues& values, double value) {
  std::shift_left(values.begin(), values.end(), 1);
  values.back() = value;
}

}  // namespace

std::size_t TalkHistory::marginFor(Seconds window) { return std::max(kChunk, stepsIn(window)); }

TalkHistory::TalkHistory(const std::vector<LinkGroup>& groups, Hertz rate, Seconds window)
    : longest_{stepsIn(window)}, margin_{marginFor(window)} {
  const StepValues silence(kChunk + 2 * margin_);
  for (const LinkGroup& group : groups) groups_.push_back({{group, rate}, silence, silence});
}

bool TalkHistory::hear(FrameCount index, ConstBlock step) {
  for (Group& group : groups_) {
    const VoiceReading reading = group.meter.read(step);
    push(group.power, reading.power);
    push(group.periodicity, reading.periodicity);
  }
  return placeInCycle(index + 1 - static_cast<FrameCount>(margin_), kChunk) == 0;
}

Phrases TalkHistory::phrases(std::size_t group, const std::vector<Decibels>& bleed) const {
  StepValues others(groups_[group].power.size());
  for (std::size_t other = 0; other < bleed.size(); ++other) {
    const double share = toPower(bleed[other]);
    double ringing = 0.0;
    for (std::size_t i = 0; i < others.size(); ++i) {
      ringing = std::max(ringing * kRoomDecay, groups_[other].power[i]);
      others[i] += share * ringing;
    }
  }
  return findPhrases({groups_[group].power, groups_[group].periodicity, others}, longest_);
}

}  // namespace bandpress
