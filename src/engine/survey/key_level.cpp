#include "engine/survey/key_level.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "bandpress/dsp/rows.h"

namespace bandpress {

namespace {

constexpr Seconds kLevelStep = milliseconds(20.0);

}  // namespace

KeyLevel::KeyLevel(const Format& format, bool withLoudness) : channels_{format.channels} {
  if (withLoudness) meter_.emplace(format);
}

void KeyLevel::write(ConstBlock block) {
  expectRows(block, channels_);
  for (std::size_t row = 0; row < block.rows(); ++row) peak_ = std::max(peak_, peakOf(block[row]));
  if (meter_) meter_->write(block);
}

ActiveLevel::ActiveLevel(const Format& format)
    : stepFrames_{framesIn(kLevelStep, format.rate)}, energies_(format.channels) {}

void ActiveLevel::write(ConstBlock block) {
  expectRows(block, energies_.size());
  for (std::size_t done = 0; done < block.frames();) {
    const std::size_t count = std::min(block.frames() - done, stepFrames_ - filled_);
    for (std::size_t row = 0; row < block.rows(); ++row)
      for (const double sample : block[row].subspan(done, count)) energies_[row] += sample * sample;
    done += count;
    filled_ += count;
    if (filled_ == stepFrames_) closeStep();
  }
}

void ActiveLevel::closeStep() {
  const auto sounding = std::ranges::count_if(energies_, [](double energy) { return energy > 0.0; });
  const double energy = std::accumulate(energies_.begin(), energies_.end(), 0.0);
  const auto step = static_cast<double>(stepFrames_);
  if (sounding > 0)
    power_.add(std::array{static_cast<float>(energy / static_cast<double>(sounding) / step)},
               static_cast<double>(filled_) / step);
  std::ranges::fill(energies_, 0.0);
  filled_ = 0;
}

Decibels ActiveLevel::finish() {
  closeStep();
  const std::vector<double> means = power_.means();
  return means.empty() ? kSilence : powerToDecibels(means.front());
}

}  // namespace bandpress
