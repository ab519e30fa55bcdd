#include "job/stereo_check.h"

#include <fmt/format.h>
#include <algorithm>

namespace bandpress {

namespace {

constexpr double kShareOfOneSpeaker = 0.1;
constexpr double kNearlyAll = 0.9;

bool holdsTalk(const Findings& findings) {
  return std::ranges::any_of(findings.chain, [](const ProcessorFindings& processor) {
    return !std::ranges::all_of(processor.leveller, &LevellerFindings::idle);
  });
}

}  // namespace

StereoCheck::StereoCheck(const Format& format) {
  if (format.channels == 2) meter_.emplace(format.rate);
}

void StereoCheck::write(ConstBlock block) {
  if (meter_) meter_->write(block);
}

void StereoCheck::report(const Findings& findings, Warnings& warnings) const {
  if (!meter_) return;
  const Sides sides = meter_->sides();
  const bool isTalk = holdsTalk(findings);
  const double enough = isTalk ? kShareOfOneSpeaker : kNearlyAll;
  const auto subject = [&](double share) {
    return !isTalk ? "the sound" : share < kNearlyAll ? "a voice" : "the voice";
  };
  const bool left = sides.leftOnly >= enough;
  const bool right = sides.rightOnly >= enough;
  constexpr const char* kRemedy = "unless that is meant, give --downmix mono";
  if (left && right)
    warnings.add(fmt::format("each voice is in one ear only, some left and some right; {}", kRemedy));
  else if (left || right)
    warnings.add(fmt::format("{} is in the {} ear only; {}", subject(std::max(sides.leftOnly, sides.rightOnly)),
                             left ? "left" : "right", kRemedy));
  if (sides.cancelling >= enough)
    warnings.add(
        fmt::format("{} cancels in mono, as on a phone's loudspeaker, because left and right have opposite "
                    "polarity; invert one channel first, or keep only one with --pick 1",
                    subject(sides.cancelling)));
}

}  // namespace bandpress
