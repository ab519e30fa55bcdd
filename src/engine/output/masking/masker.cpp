#include "engine/output/masking/masker.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>

#include "bandpress/core/error.h"
#include "bandpress/core/limits.h"
#include "bandpress/dsp/rows.h"

#include "dsp/rows/lines.h"

namespace bandpress {

namespace {

// A window is measured in cells, of about 3 ms.
constexpr std::size_t kCells = 250;
constexpr std::size_t kMarginCells = 32;
constexpr std::size_t kFadeCells = 8;
/// The error is kept whole for this far around a peak, which holds the ringing of the lowest band. As far again it is
/// 0.
constexpr float kGateCells = 16.0F;
/// The narrow bands ring before a hit. So the error also fades where the audio has stayed below this for that long.
constexpr float kCovering = 0.1F;
constexpr std::size_t kRingingCells = 8;
/// Peaks that pass the level by less are left to the limiter that follows.
constexpr float kWorthMasking = 1.001F;
/// So far can a peak between the samples lie above them, in all but made signals.
constexpr float kBetweenSamples = 1.5F;

std::size_t windowAt(Hertz rate) {
  constexpr Seconds kShortest{0.6};
  std::size_t size = 2000;
  while (size < framesIn(kShortest, rate)) size *= 2;
  return size;
}

float smoothStep(float x) { return x * x * (3.0F - 2.0F * x); }

float riseAt(std::size_t frame, std::size_t length) {
  return smoothStep(std::min(1.0F, (static_cast<float>(frame) + 0.5F) / static_cast<float>(length)));
}

}  // namespace

Pace Masker::paceFor(const Format& format, std::size_t workers) {
  constexpr std::size_t kModestBytes = std::size_t{512} << 20U;
  const std::size_t size = windowAt(format.rate);
  const std::size_t each = format.channels * size * ErrorFinder::kBytesPerSample;
  if (each > kMaxWorkingBytes)
    throw Error{
        fmt::format("the masking limiter would need {} MiB of memory for {} channels at this rate, and the limit "
                    "is {} MiB; --set output.limiter=symmetric needs little",
                    each >> 20U, format.channels, kMaxWorkingBytes >> 20U)};
  return {size / kCells * (kCells - 2 * kMarginCells), std::clamp<std::size_t>(kModestBytes / each, 1, workers)};
}

Masker::Masker(Decibels level, const Format& format, const Pace& pace)
    : level_{static_cast<float>(toLinear(level))},
      size_{windowAt(format.rate)},
      margin_{size_ / kCells * kMarginCells},
      fade_{size_ / kCells * kFadeCells},
      transforms_{size_, format.rate},
      history_{format.channels, 2 * margin_, pace},
      taper_{1, size_},
      fadeIn_{1, size_},
      fadeOut_{1, fade_},
      errors_{format.channels, {size_, pace.workers}},
      gates_{1, {size_ + kVectorFrames, pace.workers}},
      tail_{format.channels, fade_} {
  for (std::size_t i = 0; i < size_; ++i) {
    taper_[0][i] = riseAt(std::min(i, size_ - 1 - i), margin_ / 2) / level_;
    fadeIn_[0][i] = riseAt(i, fade_);
  }
  scaleRow(fadeIn_[0].first(fade_), -1.0F, 1.0F, fadeOut_[0]);
  for (std::size_t worker = 0; worker < pace.workers; ++worker) finders_.emplace_back(transforms_, format.channels);
}

/// The gate is the level near a peak, and 0 far from any or in silence. Tells whether it opens in the frames that this
/// window gives.
bool Masker::drawGate(ConstBlock fine, Row gate) const {
  std::array<float, kCells + 1> peaks{};
  std::array<float, kCells + 1> distance{};  // of each edge of a cell, from the nearest cell with a peak
  distance.fill(kCells);
  const std::size_t fineCell = fine.frames() / kCells;
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    for (std::size_t c = 0; c < fine.rows(); ++c)
      peaks[cell] = std::max(peaks[cell], peakOf(fine[c].subspan(cell * fineCell, fineCell)));
    if (peaks[cell] > kWorthMasking) distance[cell] = distance[cell + 1] = 0.0F;
  }
  for (std::size_t i = 0; i < kCells; ++i) distance[i + 1] = std::min(distance[i + 1], distance[i] + 1.0F);
  for (std::size_t i = kCells; i > 0; --i) distance[i - 1] = std::min(distance[i - 1], distance[i] + 1.0F);
  constexpr std::size_t kOutside = kMarginCells - kFadeCells / 2;
  if (*std::min_element(distance.begin() + kOutside, distance.end() - kOutside) >= 2.0F * kGateCells) return false;

  const auto height = [&](std::size_t edge) {
    const float heard = *std::max_element(&peaks[edge - std::min(edge, kRingingCells)], &peaks[edge] + 1);
    return level_ * smoothStep(std::min(1.0F, heard / kCovering)) *
           smoothStep(std::clamp(2.0F - distance[edge] / kGateCells, 0.0F, 1.0F));
  };
  const std::size_t frames = size_ / kCells;
  for (std::size_t cell = 0; cell < kCells; ++cell)
    drawLine({height(cell), (height(cell + 1) - height(cell)) / static_cast<float>(frames), 0.0F, 1.0F},
             &gate[cell * frames], frames);
  return true;
}

/// Tells whether there is any.
bool Masker::findError(const Turn& turn, ConstBlock window, Block error) {
  float peak = 0.0F;
  for (std::size_t c = 0; c < window.rows(); ++c) peak = std::max(peak, peakOf(window[c]));
  if (peak * kBetweenSamples < level_) return false;
  for (std::size_t c = 0; c < window.rows(); ++c) multiplyRows(window[c], taper_[0], error[c]);
  ErrorFinder& finder = finders_[turn.worker];
  const Row gate = gates_[turn][0];
  if (!drawGate(finder.take(error), gate)) return false;
  finder.find(error);
  for (std::size_t c = 0; c < window.rows(); ++c) multiplyRows(error[c], gate.first(size_), error[c]);
  return true;
}

void Masker::process(const Parcel& parcel) {
  const ConstBlock window = history_.extend(parcel.turn, parcel.audio);
  const Block error = errors_[parcel.turn];
  const bool hasError = findError(parcel.turn, window, error);
  const std::size_t first = margin_ - fade_ / 2;
  const std::size_t hop = parcel.audio.frames();
  copy(window.frames(first, hop), parcel.audio);
  for (std::size_t c = 0; hasError && c < window.rows(); ++c)
    addProduct(error[c].subspan(first, hop), fadeIn_[0].first(hop), parcel.audio[c]);
  joining_.pass(parcel.turn, [&] {
    for (std::size_t c = 0; hasTail_ && c < window.rows(); ++c)
      addProduct(tail_[c], fadeOut_[0], parcel.audio[c].first(fade_));
    hasTail_ = hasError;
    if (hasError) copy(error.frames(first + hop, fade_), tail_.block());
  });
}

}  // namespace bandpress
