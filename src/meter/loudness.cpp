#include "bandpress/meter/loudness.h"

#include <algorithm>
#include <numeric>

#include "bandpress/core/error.h"
#include "bandpress/core/relay.h"

#include "meter/k_weighting.h"

namespace bandpress {

namespace {

constexpr Seconds kStep{0.1};
constexpr Decibels kAbsoluteGate{-70.0};
constexpr double kLowest = -200.0;
constexpr double kBinsPerLu = 100.0;
/// No float is louder.
constexpr double kHighest = 800.0;

}  // namespace

LoudnessHistogram::LoudnessHistogram() = default;

void LoudnessHistogram::add(double meanSquare) {
  const double place = (std::min(loudnessOfPower(meanSquare).value, kHighest) - kLowest) * kBinsPerLu;
  if (!(place >= 0.0)) return;
  const auto index = static_cast<std::size_t>(place);
  bins_.resize(std::max(bins_.size(), index + 1));
  Bin& bin = bins_[index];
  bin = {bin.energy + meanSquare, bin.count + 1.0};
  loudest_ = std::max(loudest_, meanSquare);
}

void LoudnessHistogram::include(const LoudnessHistogram& other) {
  bins_.resize(std::max(bins_.size(), other.bins_.size()));
  for (std::size_t b = 0; b < other.bins_.size(); ++b)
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
  return loudnessOfPower(meanAbove(std::max(absoluteGate, meanAbove(absoluteGate) / 10.0)));
}

Decibels LoudnessHistogram::integrated(Decibels gain) const {
  return gated(toPower(kAbsoluteGate - gain - loudnessOfPower(1.0))) + gain;
}

Decibels LoudnessHistogram::levelFree() const { return gated(loudest_ * 1e-6); }

struct LoudnessMeter::Channel {
  std::size_t row;
  double weight;
  FilteredEnergy energy;

  void write(ConstBlock block) { energy.add(block[row]); }
  double takeEnergy() { return weight * energy.take(); }
};

LoudnessMeter::LoudnessMeter(const Format& format, std::function<void(Decibels)> onStep, MonoPlayback mono)
    : rows_{format.channels}, stepFrames_{framesIn(kStep, format.rate)}, onStep_{std::move(onStep)} {
  std::vector<double> weights = channelWeights(format);
  if (format.channels == 1 && mono == MonoPlayback::Dual) weights = {2.0};
  const FilteredEnergy::Cascade weighting = kWeighting(format.rate);
  for (std::size_t c = 0; c < weights.size(); ++c)
    if (weights[c] != 0.0) channels_.push_back({c, weights[c], FilteredEnergy{weighting}});
}

LoudnessMeter::~LoudnessMeter() = default;

void LoudnessMeter::write(ConstBlock block) {
  expectRows(block.rows(0, std::min(block.rows(), rows_)), rows_);
  for (std::size_t at = 0; at < block.frames();) {
    const std::size_t count = std::min(block.frames() - at, stepFrames_ - filled_);
    for (Channel& channel : channels_) channel.write(block.frames(at, count));
    at += count;
    filled_ = (filled_ + count) % stepFrames_;
    if (filled_ > 0) continue;
    double energy = 0.0;
    for (Channel& channel : channels_) energy += channel.takeEnergy();
    closeStep(energy);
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
    double energy = 0.0;
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      filtering[c].pass(turn, [&] {
        channels_[c].write(steps[turn].frames(0, count));
        if (count == stepFrames_) energy += channels_[c].takeEnergy();
      });
    }
    closing.pass(turn, [&] {
      filled_ = count % stepFrames_;
      if (filled_ == 0) closeStep(energy);
    });
    return count == stepFrames_;
  });
}

void LoudnessMeter::closeStep(double energy) {
  const double meanSquare = energy / static_cast<double>(stepFrames_);
  lastSteps_[steps_++ % kStepsPerBlock] = meanSquare;
  if (!isTooShort()) histogram_.add(std::accumulate(lastSteps_.begin(), lastSteps_.end(), 0.0) / kStepsPerBlock);
  if (onStep_) onStep_(loudnessOfPower(meanSquare));
}

LoudnessHistogram LoudnessMeter::histogram() const {
  LoudnessHistogram result = histogram_;
  const std::size_t frames = steps_ * stepFrames_ + filled_;
  if (!isTooShort() || frames == 0) return result;
  double energy = std::accumulate(lastSteps_.begin(), lastSteps_.end(), 0.0) * static_cast<double>(stepFrames_);
  for (const Channel& channel : channels_) energy += channel.weight * channel.energy.sum();
  result.add(energy / static_cast<double>(frames));
  return result;
}

}  // namespace bandpress
