#include "bandpress/meter/loudness.h"

#include <ebur128.h>
#include <algorithm>
#include <new>
#include <numeric>

#include "bandpress/core/error.h"
#include "bandpress/core/relay.h"

namespace bandpress {

namespace {

constexpr unsigned long kStepMs = 100;
constexpr double kOffset = -0.691;
constexpr double kLowest = -200.0;
constexpr double kBinsPerLu = 100.0;
constexpr std::size_t kBins = 30000;

double loudnessOf(double meanSquare) { return kOffset + 10.0 * std::log10(meanSquare); }

}  // namespace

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

  void write(ConstBlock block) const { ebur128_add_frames_float(state.get(), block[row].data(), block.frames()); }

  /// Its share of the weighted mean square of the last steps.
  [[nodiscard]] double meanSquare(std::size_t steps) const {
    double loudness = -HUGE_VAL;
    ebur128_loudness_window(state.get(), steps * kStepMs, &loudness);
    return weight * std::pow(10.0, (loudness - kOffset) / 10.0);
  }
};

LoudnessMeter::LoudnessMeter(const Format& format, std::function<void(Decibels)> onStep, MonoPlayback mono)
    : rows_{format.channels}, stepFrames_{framesIn(milliseconds(kStepMs), format.rate)}, onStep_{std::move(onStep)} {
  std::vector<double> weights = channelWeights(format);
  if (format.channels == 1 && mono == MonoPlayback::Dual) weights = {2.0};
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
    for (const Channel& channel : channels_) channel.write(block.frames(at, count));
    at += count;
    filled_ = (filled_ + count) % stepFrames_;
    if (filled_ == 0) closeStep(recentMeanSquare(1));
  }
}

void LoudnessMeter::readAll(Source& source, std::size_t workers) {
  if (filled_ > 0) throw Error{"a loudness meter cannot read a source from the middle of a step"};
  Scratch steps{rows_, {stepFrames_, workers}};
  std::vector<Turnstile> filtering(channels_.size());
  Turnstile reading;
  Turnstile closing;
  Relay::run(workers, [&](const Turn& turn) {
    std::size_t count = 0;
    reading.pass(turn, [&] { count = source.read(steps[turn]); });
    if (count == 0) return false;
    double meanSquare = 0.0;
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      filtering[c].pass(turn, [&] {
        channels_[c].write(steps[turn].frames(0, count));
        meanSquare += channels_[c].meanSquare(1);
      });
    }
    closing.pass(turn, [&] {
      filled_ = count % stepFrames_;
      if (filled_ == 0) closeStep(meanSquare);
    });
    return count == stepFrames_;
  });
}

void LoudnessMeter::closeStep(double meanSquare) {
  lastSteps_[steps_++ % kStepsPerBlock] = meanSquare;
  if (!isTooShort()) histogram_.add(std::accumulate(lastSteps_.begin(), lastSteps_.end(), 0.0) / kStepsPerBlock);
  if (onStep_) onStep_({loudnessOf(meanSquare)});
}

double LoudnessMeter::recentMeanSquare(std::size_t steps) const {
  double sum = 0.0;
  for (const Channel& channel : channels_) sum += channel.meanSquare(steps);
  return sum;
}

LoudnessHistogram LoudnessMeter::histogram() const {
  LoudnessHistogram result = histogram_;
  const std::size_t frames = steps_ * stepFrames_ + filled_;
  if (isTooShort() && frames > 0)
    result.add(recentMeanSquare(kStepsPerBlock) * static_cast<double>(kStepsPerBlock * stepFrames_) /
               static_cast<double>(frames));
  return result;
}

}  // namespace bandpress
