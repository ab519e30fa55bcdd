#include "lab/identify/excerpt.h"

#include <algorithm>
#include <numeric>

#include "bandpress/dynamics/strip.h"

namespace bandpress {

namespace {

constexpr std::size_t kBlock = 32;
/// An excerpt from the middle gives the compressor this share of its length to reach its state.
constexpr std::size_t kWarmUpShare = 6;

std::size_t loudestStart(const AlignedPair& pair, std::size_t frames) {
  std::vector<double> energy{0.0};
  for (std::size_t n = 0; n < pair.wet[0].size(); ++n) {
    energy.push_back(energy.back());
    for (const auto& samples : pair.wet) energy.back() += samples[n] * samples[n];
  }
  const auto scored = [&](std::size_t start) { return energy[start + frames] - energy[start + frames / kWarmUpShare]; };
  std::size_t best = 0;
  for (std::size_t start = 0; start + frames + kTileFrames < energy.size(); start += kTileFrames)
    if (scored(start) > scored(best)) best = start;
  return best;
}

std::vector<Cell> cellsOf(const std::vector<Dynamics>& candidates, LinkMode link, std::size_t channels) {
  std::vector<Cell> cells;
  for (const Dynamics& dynamics : candidates) {
    for (const LinkGroup& group : linkGroups({.link = {link}}, channels)) {
      cells.push_back({.dynamics = dynamics,
                       .ears = {},
                       .linksByRms = link == LinkMode::Rms,
                       .linksByAverage = link == LinkMode::Average});
      for (const std::size_t channel : group) cells.back().ears.push_back({{channel}});
    }
  }
  return cells;
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Excerpt::Excerpt(const AlignedPair& pair, Seconds length) : rate_{pair.rate} {
  const std::size_t channels = pair.dry.size();
  const std::size_t frames = std::min(framesIn(length, rate_), pair.dry[0].size()) / kTileFrames * kTileFrames;
  const std::size_t start = loudestStart(pair, frames);
  const std::size_t firstScored = std::max(pair.first, start == 0 ? 0 : start + frames / kWarmUpShare);
  dry_ = {channels, frames};
  double dryEnergy = 0.0;
  for (std::size_t at = 0; at < frames; at += kBlock) {
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const ConstRow dry = ConstRow{pair.dry[channel]}.subspan(start + at, kBlock);
      std::ranges::copy(dry, dry_[channel].subspan(at).begin());
      const double energy = std::inner_product(dry.begin(), dry.end(), dry.begin(), 0.0);
      const double scale = energy > 0.0 && start + at >= firstScored ? 1.0 / std::sqrt(energy) : 0.0;
      for (const float sample : dry) weights_.push_back(static_cast<float>(sample * scale * sample));
      targets_.push_back(scale * std::inner_product(dry.begin(), dry.end(), &pair.wet[channel][start + at], 0.0));
      dryEnergy += energy;
    }
  }
  level_ = powerToDecibels(dryEnergy / static_cast<double>(frames * channels));
}

std::vector<Excerpt::Trial> Excerpt::tryOut(const std::vector<Dynamics>& candidates, LinkMode link) const {
  const ConstBlock dry = dry_.block();
  const std::vector<Cell> cells = cellsOf(candidates, link, dry.rows());
  const std::size_t groups = cells.size() / candidates.size();
  Strip strip{cells, rate_};
  Buffer gains{cells.size(), kTileFrames};
  std::vector<std::vector<double>> predictions(candidates.size(), std::vector<double>(targets_.size()));
  std::size_t index = 0;
  for (std::size_t tile = 0; tile < dry.frames(); tile += kTileFrames) {
    strip.process(dry.frames(tile, kTileFrames), {{}, {}, gains.block()}, {});
    for (std::size_t at = 0; at < kTileFrames; at += kBlock) {
      for (std::size_t channel = 0; channel < dry.rows(); ++channel, ++index) {
        const float* weights = &weights_[index * kBlock];
        for (std::size_t c = 0; c < candidates.size(); ++c)
          predictions[c][index] =
              std::transform_reduce(weights, weights + kBlock, &gains[c * groups + channel % groups][at], 0.0F);
      }
    }
  }
  std::vector<Trial> trials;
  trials.reserve(predictions.size());
  for (std::vector<double>& prediction : predictions) trials.push_back(trialOf(std::move(prediction)));
  return trials;
}

Excerpt::Trial Excerpt::trialOf(std::vector<double> prediction) const {
  const double makeup = dot(prediction, targets_) / dot(prediction, prediction);
  const double scale = 1.0 / std::sqrt(dot(targets_, targets_));
  for (std::size_t i = 0; i < prediction.size(); ++i) prediction[i] = (makeup * prediction[i] - targets_[i]) * scale;
  return {std::move(prediction), toDecibels(std::abs(makeup))};
}

}  // namespace bandpress
