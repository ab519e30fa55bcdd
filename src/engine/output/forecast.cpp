#include "engine/output/forecast.h"

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

#include "bandpress/core/clip.h"
#include "bandpress/meter/loudness.h"

#include "core/gatherer.h"
#include "core/side_by_side.h"
#include "core/splice.h"
#include "engine/outlet.h"
#include "meter/highest_crest.h"

namespace bandpress {

namespace {

constexpr Seconds kCell{0.3};
constexpr Seconds kFade = milliseconds(8.0);
constexpr std::size_t kCellsForEachTaken = 8;
constexpr std::size_t kFewestTaken = 12;
/// The sample is encoded in so many parts at once, however many threads there are.
constexpr std::size_t kSampleParts = 2;
/// The cells with the very highest peaks are flukes, which another encoding will not repeat.
constexpr std::size_t kFlukes = 2;
/// The whole recording passes the next highest by a fixed part and by a share of what the encoder has added to that.
/// These cover five encodings in six, of music and talk in four codecs.
constexpr Decibels kLeastMargin{0.25};
constexpr double kMarginPerAdded = 0.5;
constexpr Decibels kMostMargin{0.9};

/// An encoder's error grows with the treble, and matters where it meets a peak. So each short stretch counts by a high
/// power of its peak, and by how far its samples move. Squared, one sharp hit outweighs many dull ones.
double riskOf(ConstBlock cell) {
  constexpr std::size_t kStretch = 256;
  constexpr double kPowerOfPeak = 8.0;
  std::array<float, kStretch> moves{};
  double risk = 0.0;
  for (std::size_t c = 0; c < cell.rows(); ++c) {
    for (std::size_t at = 0; at + kStretch < cell.frames(); at += kStretch) {
      const ConstRow samples = cell[c].subspan(at, kStretch + 1);
      std::ranges::transform(samples.subspan(1), samples, moves.begin(),
                             [](float now, float last) { return std::abs(now - last); });
      const double own = std::pow(peakOf(samples), kPowerOfPeak) * extentOf(moves).sum;
      risk += own * own;
    }
  }
  return risk;
}

void fadeEnds(Block cell, std::size_t frames) {
  for (std::size_t n = 0; n < frames; ++n) {
    const auto gain = static_cast<float>(
        0.5 - 0.5 * std::cos(std::numbers::pi * (static_cast<double>(n) + 0.5) / static_cast<double>(frames)));
    for (std::size_t c = 0; c < cell.rows(); ++c) {
      cell[c][n] *= gain;
      cell[c][cell.frames() - 1 - n] *= gain;
    }
  }
}

/// Of the sample, or of a part of it.
struct Measured {
  LoudnessHistogram loudness{};
  std::vector<Decibels> peaks{};  ///< of each cell

  void include(const Measured& other) {
    loudness.include(other.loudness);
    peaks.insert(peaks.end(), other.peaks.begin(), other.peaks.end());
    std::ranges::sort(peaks, std::greater{});
  }
};

class CellMeter final : public Sink {
 public:
  CellMeter(const Format& format, std::size_t cellFrames)
      : loudness_{format}, crest_{format.channels}, cells_{format.channels, cellFrames, [this, &format](Block cell) {
                                                             fadeEnds(cell, framesIn(kFade, format.rate) /
                                                                                4);  // a cut would ring
                                                             crest_.write(cell);
                                                             peaks_.push_back(toDecibels(crest_.finish()));
                                                           }} {}

  void write(ConstBlock block) override {
    loudness_.write(block);
    cells_.write(block);
  }
  [[nodiscard]] Measured measured() const { return {loudness_.histogram(), peaks_}; }

 private:
  LoudnessMeter loudness_;
  HighestCrest crest_;
  Gatherer cells_;
  std::vector<Decibels> peaks_;
};

struct Part {
  std::unique_ptr<Spool> audio;
  Measured before{}, after{};
};

void encode(Part& part, const Format& format, std::size_t cellFrames, const TrialEncoding& encoding) {
  CellMeter before{format, cellFrames};
  CellMeter after{format, cellFrames};
  const auto render = [&](Sink& encoder) {
    Tee both;
    both.add(encoder);
    both.add(before);
    drain(*part.audio->consume(), format.channels, both);
  };
  encoding(render, after);
  part.before = before.measured();
  part.after = after.measured();
}

}  // namespace

std::optional<Forecast> forecastEncoding(const std::function<void(Sink&)>& render, const Format& format,
                                         FrameCount frames, const RunOptions& options) {
  const std::size_t cellFrames = roundUp(framesIn(kCell, format.rate), kVectorFrames);
  const std::size_t taken = static_cast<std::size_t>(frames) / cellFrames / kCellsForEachTaken;
  if (taken < kFewestTaken) return {};

  std::vector<double> risks;
  Gatherer weigher{format.channels, cellFrames, [&](Block cell) { risks.push_back(riskOf(cell)); }};
  render(weigher);
  std::vector<std::size_t> chosen(risks.size());
  std::iota(chosen.begin(), chosen.end(), 0);
  std::ranges::stable_sort(chosen, std::greater{}, [&](std::size_t cell) { return risks[cell]; });
  chosen.resize(taken);
  std::ranges::sort(chosen);

  std::array<Part, kSampleParts> parts;
  for (Part& part : parts) part.audio = newSpool(options, format.channels);
  std::size_t seen = 0;
  std::size_t kept = 0;
  Gatherer picker{format.channels, cellFrames, [&](Block cell) {
                    if (kept == taken || chosen[kept] != seen++) return;
                    fadeEnds(cell, framesIn(kFade, format.rate));
                    parts.at(kept++ * kSampleParts / taken).audio->write(cell);
                  }};
  render(picker);

  Measured before;
  Measured after;
  const auto encoded = [&](std::size_t index) {
    Part& part = parts.at(index);
    encode(part, format, cellFrames, options.sampleEncoding);
    return &part;
  };
  sideBySide(kSampleParts, options.threads, encoded, [&](std::size_t /*index*/, const Part* part) {
    before.include(part->before);
    after.include(part->after);
  });
  if (after.peaks.size() <= kFlukes) return {};
  const Decibels peak = after.peaks[kFlukes];
  const Decibels loss = before.loudness.levelFree() - after.loudness.levelFree();
  const Decibels added = peak - before.peaks[kFlukes] + loss;
  if (!std::isfinite(added.value)) return {};
  return Forecast{peak + std::clamp(kLeastMargin + added * kMarginPerAdded, kLeastMargin, kMostMargin), loss};
}

}  // namespace bandpress
