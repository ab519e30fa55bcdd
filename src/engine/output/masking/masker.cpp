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
constexpr std::size_t kGateCells = 16;
/// The narrow bands ring before a hit. So the error also fades out between these levels of the last few cells.
constexpr float kCovering = 0.1F;
constexpr float kSilent = 0.01F;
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

float smoothStep(float place) {
  const float x = std::clamp(place, 0.0F, 1.0F);
  return x * x * (3.0F - 2.0F * x);
}

float riseAt(std::size_t frame, std::size_t length) {
  return smoothStep((static_cast<float>(frame) + 0.5F) / static_cast<float>(length));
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

/// From each cell's peak, and the share of the error that it needs. The gate is 0 far from any peak, and in silence.
void Masker::drawGate(ConstRow peaks, ConstRow needs, Row gate) const {
  const auto height = [&](std::size_t cell) {
    float need = 0.0F;
    for (std::size_t other = cell - std::min(cell, 2 * kGateCells); other < std::min(cell + 2 * kGateCells, kCells);
         ++other) {
      const auto distance = static_cast<float>(other < cell ? cell - other - 1 : other - cell);
      need = std::max(need, needs[other] * smoothStep(2.0F - distance / kGateCells));
    }
    const float heard = *std::max_element(&peaks[cell - std::min(cell, kRingingCells)], &peaks[cell] + 1);
    return level_ * need * smoothStep((heard - kSilent) / (kCovering - kSilent));
  };
  const std::size_t frames = size_ / kCells;
  float from = 0.0F;
  for (std::size_t cell = 1; cell < kCells; ++cell) {
    const float to = height(cell);
    drawLine({from, (to - from) / static_cast<float>(frames), 0.0F, 1.0F}, &gate[(cell - 1) * frames], frames);
    from = to;
  }
}

/// Tells whether there is any.
bool Masker::findError(const Turn& turn, ConstBlock window, Block error) {
  float peak = 0.0F;
  for (std::size_t c = 0; c < window.rows(); ++c) peak = std::max(peak, peakOf(window[c]));
  if (peak * kBetweenSamples < level_) return false;
  for (std::size_t c = 0; c < window.rows(); ++c) multiplyRows(window[c], taper_[0], error[c]);
  ErrorFinder& finder = finders_[turn.worker];
  const ConstBlock fine = finder.take(error);
  const std::size_t fineCell = fine.frames() / kCells;
  std::array<float, kCells> peaks{};
  for (std::size_t cell = 0; cell < kCells; ++cell)
    for (std::size_t c = 0; c < fine.rows(); ++c)
      peaks[cell] = std::max(peaks[cell], peakOf(fine[c].subspan(cell * fineCell, fineCell)));
  if (std::ranges::max(peaks) <= kWorthMasking) return false;

  finder.find(error);
  std::array<float, kCells> needs{};
  finder.findNeeds(needs);
  const Row gate = gates_[turn][0];
  drawGate(peaks, needs, gate);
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
