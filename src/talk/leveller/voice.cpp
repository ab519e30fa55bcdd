#include "talk/leveller/voice.h"

#include <algorithm>
#include <numeric>

#include "meter/k_weighting.h"
#include "talk/boxes.h"

namespace bandpress {

namespace {

/// A voice's pitch shows best below 1 kHz.
constexpr Hertz kPitchRate{2000.0};
constexpr Seconds kShortestPeriod = milliseconds(2.5);
constexpr Seconds kLongestPeriod = milliseconds(14.0);

}  // namespace

VoiceMeter::VoiceMeter(std::vector<std::size_t> channels, Hertz rate)
    : channels_{std::move(channels)},
      box_{std::max<std::size_t>(1, framesIn(Seconds{1.0 / kPitchRate.value}, rate))},
      shortestLag_{framesIn(kShortestPeriod, rate / static_cast<double>(box_))},
      longestLag_{framesIn(kLongestPeriod, rate / static_cast<double>(box_))},
      boxes_(framesIn(kStep, rate) / box_),
      slopes_(boxes_.size() - 2),
      energyBefore_(slopes_.size() + 1) {
  for (std::size_t c = 0; c < channels_.size(); ++c) energies_.emplace_back(kWeighting(rate));
}

VoiceReading VoiceMeter::read(ConstBlock step) {
  double energy = 0.0;
  for (std::size_t c = 0; c < channels_.size(); ++c) {
    energies_[c].add(step[channels_[c]]);
    energy += energies_[c].take();
  }
  return {energy / static_cast<double>(step.frames()), periodicityOf(step)};
}

double VoiceMeter::periodicityOf(ConstBlock step) {
  std::ranges::fill(boxes_, 0.0F);
  for (const std::size_t channel : channels_) addBoxes(step[channel], box_, boxes_);
  // Differences leave out offset and rumble, which resemble themselves at every lag.
  const std::size_t count = slopes_.size();
  for (std::size_t i = 0; i < count; ++i) {
    slopes_[i] = boxes_[i + 2] - boxes_[i];
    energyBefore_[i + 1] = energyBefore_[i] + slopes_[i] * slopes_[i];
  }
  double best = 0.0;
  for (std::size_t lag = shortestLag_; lag <= longestLag_; ++lag) {
    const double product = std::transform_reduce(&slopes_[lag], slopes_.data() + count, slopes_.data(), 0.0);
    const double energies = energyBefore_[count - lag] * (energyBefore_[count] - energyBefore_[lag]);
    if (energies > 0.0) best = std::max(best, product / std::sqrt(energies));
  }
  return best;
}

}  // namespace bandpress
