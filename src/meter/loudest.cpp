#include "meter/loudest.h"

#include <numeric>

#include "bandpress/meter/loudness.h"

#include "meter/k_weighting.h"

namespace bandpress {

namespace {

std::size_t stepsIn(Seconds window, std::size_t stepFrames, Hertz rate) {
  return framesIn(window, rate / static_cast<double>(stepFrames));
}

double meanOf(std::span<const double> powers) {
  return std::reduce(powers.begin(), powers.end()) / static_cast<double>(powers.size());
}

}  // namespace

LoudestMeter::LoudestMeter(const Format& format)
    : stepper_{format.channels, framesIn(milliseconds(10.0), format.rate)},
      weights_{channelWeights(format)},
      momentarySteps_{stepsIn(Seconds{0.4}, stepper_.frames(), format.rate)},
      powers_(stepsIn(Seconds{3.0}, stepper_.frames(), format.rate)) {
  for (std::size_t c = 0; c < format.channels; ++c) energies_.emplace_back(kWeighting(format.rate));
}

void LoudestMeter::write(ConstBlock block) {
  stepper_.feed(block, {}, [&](FrameCount, ConstBlock step, Block) { take(step); });
}

void LoudestMeter::take(ConstBlock step) {
  double energy = 0.0;
  for (std::size_t c = 0; c < step.rows(); ++c) {
    energies_[c].add(step[c]);
    energy += weights_[c] * energies_[c].take();
  }
  std::shift_left(powers_.begin(), powers_.end(), 1);
  powers_.back() = energy / static_cast<double>(step.frames());
  momentary_ = std::max(momentary_, meanOf(std::span{powers_}.last(momentarySteps_)));
  shortTerm_ = std::max(shortTerm_, meanOf(powers_));
}

LoudestMeter::Loudest LoudestMeter::finish() {
  write(Buffer{weights_.size(), stepper_.frames() - 1}.block());
  return {loudnessOfPower(momentary_), loudnessOfPower(shortTerm_)};
}

}  // namespace bandpress
