#include "meter/half_rate.h"

#include "dsp/rows/lines.h"

namespace bandpress {

namespace {

constexpr std::size_t kHalfRateFrames = 64;
constexpr std::size_t kHalfRateStep = 8 * kHalfRateFrames;

}  // namespace

HalfRateMeter::HalfRateMeter(std::size_t channels) : stepper_{channels, kHalfRateStep}, tone_{1, kHalfRateFrames} {
  for (std::size_t i = 0; i < kHalfRateFrames; ++i) tone_[0][i] = (i % 2 == 0 ? 1.0F : -1.0F) / kHalfRateFrames;
}

void HalfRateMeter::write(ConstBlock block) {
  stepper_.feed(block, {}, [&](FrameCount, ConstBlock step, Block) {
    for (std::size_t row = 0; row < step.rows(); ++row)
      for (std::size_t at = 0; at < step.frames(); at += kHalfRateFrames)
        largest_ = std::max(largest_, std::abs(dotOf(tone_[0], step[row].subspan(at, kHalfRateFrames))));
  });
}

}  // namespace bandpress
