#include "lab/match/sample.h"

#include <algorithm>
#include <numbers>

#include "bandpress/io/output_file.h"

namespace bandpress {

namespace {

constexpr FrameCount kPieces = 40;
constexpr Seconds kPiece{1.25};
constexpr double kWorthSampling = 1.25;
/// A cut without a fade would be a click, which is loud in the weakest bands.
constexpr Seconds kFade{0.01};
constexpr std::size_t kBlockFrames = 4096;

/// Fades those frames of a block that lie near the ends of a piece. The block starts `at` frames into it.
void fadeEnds(Block block, std::size_t at, std::size_t piece, std::size_t fade) {
  if (at >= fade && at + block.frames() + fade <= piece) return;
  for (std::size_t n = 0; n < block.frames(); ++n) {
    const std::size_t edge = std::min(at + n, piece - 1 - (at + n));
    if (edge >= fade) continue;
    const auto gain = static_cast<float>(
        std::pow(std::sin(std::numbers::pi / 2.0 * static_cast<double>(edge) / static_cast<double>(fade)), 2.0));
    for (std::size_t row = 0; row < block.rows(); ++row) block[row][n] *= gain;
  }
}

}  // namespace

std::optional<Recording> sampleOf(const Recording& recording, FrameCount frames) {
  const Format& format = recording.format;
  const std::size_t piece = framesIn(kPiece, format.rate);
  const auto stride = static_cast<std::size_t>(frames / kPieces);
  if (static_cast<double>(stride) < kWorthSampling * static_cast<double>(piece)) return {};
  const std::shared_ptr<Spool> spool = temporarySpool(format.channels);
  const std::unique_ptr<Source> source = recording.open();
  Buffer buffer{format.channels, kBlockFrames};
  for (std::size_t at = 0;; at %= stride) {
    const std::size_t wanted = std::min(kBlockFrames, (at < piece ? piece : stride) - at);
    const Block block = buffer.block().frames(0, source->read(buffer.block().frames(0, wanted)));
    if (block.frames() == 0) break;
    if (at < piece) {
      fadeEnds(block, at, piece, framesIn(kFade, format.rate));
      spool->write(block);
    }
    at += block.frames();
  }
  return Recording{format, [spool] { return spool->replay(); }};
}

}  // namespace bandpress
