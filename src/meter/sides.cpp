#include "meter/sides.h"

#include <array>

#include "bandpress/dsp/rows.h"

namespace bandpress {

namespace {

/// A syllable or two, within which one speaker has the floor.
constexpr Seconds kSideStep{0.1};
/// On headphones, a difference of 15 dB puts a sound at one ear.
constexpr double kOneEar = 0.0316;
/// Unrelated channels lose 3 dB in their mean, and only opposed ones lose 10.
constexpr double kCancelled = 0.1;

}  // namespace

SideMeter::SideMeter(Hertz rate)
    : stepper_{2, roundUp(framesIn(kSideStep, rate), kVectorFrames)}, product_{1, stepper_.frames()}, shares_{4} {}

void SideMeter::write(ConstBlock block) {
  stepper_.feed(block, {}, [&](FrameCount, ConstBlock step, Block) { take(step); });
}

void SideMeter::take(ConstBlock step) {
  const std::array offsets{extentOf(step[0]).mean(), extentOf(step[1]).mean()};
  const auto covariance = [&](std::size_t a, std::size_t b) {
    multiplyRows(step[a], step[b], product_[0]);
    return extentOf(product_[0]).mean() - offsets.at(a) * offsets.at(b);
  };
  const double left = covariance(0, 0);
  const double right = covariance(1, 1);
  const double power = (left + right) / 2.0;
  const double mono = (power + covariance(0, 1)) / 2.0;
  const auto flag = [](bool holds) { return holds ? 1.0F : 0.0F; };
  shares_.add(std::array{flag(right < kOneEar * left), flag(left < kOneEar * right), flag(mono < kCancelled * power),
                         static_cast<float>(power)},
              1.0);
}

Sides SideMeter::sides() const {
  const std::vector<double> means = shares_.means();
  return means.empty() ? Sides{} : Sides{means[0], means[1], means[2]};
}

}  // namespace bandpress
