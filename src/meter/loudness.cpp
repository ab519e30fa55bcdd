#include "bandpress/meter/loudness.h"

#include <ebur128.h>
#include <algorithm>
#include <new>
#include <numeric>

namespace bandpress {

namespace {

constexpr double kOffset = -0.691;
constexpr double kLowest = -200.0;
constexpr double kBinsPerLu = 100.0;
constexpr std::size_t kBins = 30000;

double loudnessOf(double meanSquare) { return kOffset + 10.0 * std::log10(meanSquare); }

/// The loudspeaker bit of each channel, or 0 for a channel that has none.
std::vector<std::uint32_t> speakersOf(const Format& format) {
  if (format.layout.vorbisOrder) {
    if (format.channels == 6) return {0x1, 0x4, 0x2, 0x10, 0x20, 0x8};
    if (format.channels == 7) return {0x1, 0x4, 0x2, 0x200, 0x400, 0x100, 0x8};
    if (format.channels == 8) return {0x1, 0x4, 0x2, 0x200, 0x400, 0x10, 0x20, 0x8};
  }
  std::uint32_t mask = format.layout.mask;
  if (mask == 0 && format.channels == 5) mask = 0x37;
  if (mask == 0 && format.channels == 6) mask = 0x3F;
  std::vector<std::uint32_t> speakers;
  for (std::uint32_t bit = 1; bit != 0; bit <<= 1U)
    if ((mask & bit) != 0) speakers.push_back(bit);
  speakers.resize(format.channels);
  return speakers;
}

}  // namespace

std::vector<double> channelWeights(const Format& format) {
  const auto side = static_cast<std::size_t>(std::lround(std::sqrt(static_cast<double>(format.channels))));
  std::vector<double> weights(format.channels);
  if (format.layout.bFormat || (format.layout.mask == 0 && side > 1 && side * side == format.channels)) {
    weights.front() = 1.0;
    return weights;
  }
  constexpr std::uint32_t kLfe = 0x8;
  constexpr std::uint32_t kBack = 0x30;
  constexpr std::uint32_t kSide = 0x600;
  // Loudspeakers from 60 to 120 degrees count 1.41 times. The back pair stands there unless there is a side pair.
  const std::vector<std::uint32_t> speakers = speakersOf(format);
  const bool hasSides = std::ranges::any_of(speakers, [](std::uint32_t bit) { return (bit & kSide) != 0; });
  for (std::size_t c = 0; c < weights.size(); ++c)
    if (speakers[c] != kLfe) weights[c] = (speakers[c] & (hasSides ? kSide : kBack)) != 0 ? 1.41 : 1.0;
  return weights;
}

LoudnessHistogram::LoudnessHistogram() : bins_(kBins) {}

void LoudnessHistogram::add(double meanSquare) {
  const double place = (loudnessOf(meanSquare) - kLowest) * kBinsPerLu;
  if (!(place >= 0.0)) return;
  Bin& bin = bins_[std::min(kBins - 1, static_cast<std::size_t>(place))];
  bin = {bin.energy + meanSquare, bin.count + 1.0};
  loudest_ = std::max(loudest_, meanSquare);
}

void LoudnessHistogram::include(const LoudnessHistogram& other) {
  for (std::size_t b = 0; b < kBins; ++b)
    bins_[b] = {bins_[b].energy + other.bins_[b].energy, bins_[b].count + other.bins_[b].count};
  loudest_ = std::max(loudest_, other.loudest_);
}

double LoudnessHistogram::meanAbove(double gate) const {
  Bin total;
  for (const Bin& bin : bins_)
    if (bin.energy > gate * bin.count) total = {total.energy + bin.energy, total.count + bin.count};
  return total.count > 0.0 ? total.energy / total.count : 0.0;
}

Decibels LoudnessHistogram::gated(double absoluteGate) const {
  return {loudnessOf(meanAbove(std::max(absoluteGate, meanAbove(absoluteGate) / 10.0)))};
}

Decibels LoudnessHistogram::integrated(Decibels gain) const {
  return gated(std::pow(10.0, (-70.0 - gain.value - kOffset) / 10.0)) + gain;
}

Decibels LoudnessHistogram::levelFree() const { return gated(loudest_ * 1e-6); }

/// A state for each channel takes rows as they are, and is not bound by libebur128's limit of 64 channels.
struct LoudnessMeter::Channel {
  std::size_t row;
  double weight;
  std::shared_ptr<ebur128_state> state;
};

LoudnessMeter::LoudnessMeter(const Format& format) : stepFrames_{framesIn(Seconds{0.1}, format.rate)} {
  const std::vector<double> weights = channelWeights(format);
  for (std::size_t c = 0; c < weights.size(); ++c) {
    if (weights[c] == 0.0) continue;
    ebur128_state* state = ebur128_init(1, static_cast<unsigned long>(format.rate.value), EBUR128_MODE_M);
    if (state == nullptr) throw std::bad_alloc{};
    channels_.push_back({c, weights[c], {state, [](ebur128_state* done) { ebur128_destroy(&done); }}});
  }
}

LoudnessMeter::~LoudnessMeter() = default;

void LoudnessMeter::write(ConstBlock block) {
  for (std::size_t at = 0; at < block.frames();) {
    const std::size_t count = std::min(block.frames() - at, stepFrames_ - filled_);
    for (const Channel& channel : channels_)
      ebur128_add_frames_float(channel.state.get(), &block[channel.row][at], count);
    at += count;
    filled_ = (filled_ + count) % stepFrames_;
    if (filled_ > 0) continue;
    lastSteps_[steps_++ % kStepsPerBlock] = recentMeanSquare(100);
    if (!isTooShort()) histogram_.add(std::accumulate(lastSteps_.begin(), lastSteps_.end(), 0.0) / kStepsPerBlock);
  }
}

double LoudnessMeter::recentMeanSquare(unsigned long windowMs) const {
  double sum = 0.0;
  for (const Channel& channel : channels_) {
    double loudness = -HUGE_VAL;
    ebur128_loudness_window(channel.state.get(), windowMs, &loudness);
    sum += channel.weight * std::pow(10.0, (loudness - kOffset) / 10.0);
  }
  return sum;
}

LoudnessHistogram LoudnessMeter::histogram() const {
  LoudnessHistogram result = histogram_;
  const std::size_t frames = steps_ * stepFrames_ + filled_;
  if (isTooShort() && frames > 0)
    result.add(recentMeanSquare(400) * static_cast<double>(kStepsPerBlock * stepFrames_) / static_cast<double>(frames));
  return result;
}

}  // namespace bandpress
