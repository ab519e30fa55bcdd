#include "meter/quietest.h"

#include <algorithm>
#include <numeric>

namespace bandpress {

QuietestMeter::QuietestMeter(const Format& format)
    : channels_{format.channels}, stepFrames_{framesIn(milliseconds(10.0), format.rate)} {}

void QuietestMeter::write(ConstBlock block) {
  for (std::size_t done = 0; done < block.frames();) {
    double& energy = energies_.at(frames_ / stepFrames_ % kSteps);
    if (frames_ % stepFrames_ == 0) energy = 0.0;
    const std::size_t count = std::min(block.frames() - done, stepFrames_ - frames_ % stepFrames_);
    for (std::size_t row = 0; row < channels_; ++row)
      for (const double sample : block[row].subspan(done, count)) energy += sample * sample;
    done += count;
    frames_ += count;
    if (frames_ % stepFrames_ == 0 && frames_ >= kSteps * stepFrames_)
      least_ = std::min(least_, meanSquare(kSteps * stepFrames_));
  }
}

double QuietestMeter::meanSquare(std::size_t frames) const {
  return std::accumulate(energies_.begin(), energies_.end(), 0.0) / static_cast<double>(frames * channels_);
}

Decibels QuietestMeter::level() const {
  if (frames_ == 0) return kSilence;
  return toDecibels(std::sqrt(frames_ < kSteps * stepFrames_ ? meanSquare(frames_) : least_));
}

}  // namespace bandpress
