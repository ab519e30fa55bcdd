#include "engine/pace.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/limits.h"

#include "engine/bands/band_path.h"
#include "talk/hum/hum.h"

namespace bandpress {

namespace {

/// About how many rows, each as long as a block, one worker needs for a processor.
std::size_t rowsOf(const Wiring& wiring, bool reduced, bool watched) {
  if (!reduced) return wiring.bandRows() + 3 * wiring.feedRows() + wiring.cells.size() * (watched ? 3 : 1);
  // Spectra, coarse samples and sums. What is watched is held at its own rate as well as at the input's.
  constexpr std::size_t kRowsPerFeed = 12;
  const std::size_t shown = 2 * wiring.bands * wiring.channels + 3 * wiring.cells.size();
  return kRowsPerFeed * wiring.plainRows() + (watched ? 2 * shown : 0);
}

}  // namespace

Pace choosePace(const Plan& plan, std::size_t channels, std::size_t keyChannels, const RunOptions& options) {
  constexpr std::size_t kCacheBytes = std::size_t{600} << 10U;
  constexpr std::size_t kScratchBytes = std::size_t{36} << 20U;
  constexpr std::size_t kMostWorkers = 8;
  std::size_t rows = channels + keyChannels;
  const Settings& settings = plan.settings();
  const auto held = [&](Seconds context) { return (channels + keyChannels) * framesIn(context, plan.rate()); };
  std::size_t stateFrames = settings.input.findsHum || !settings.input.hum.empty() ? held(humContext()) : 0;
  for (std::size_t p = 0; p < settings.chain.size(); ++p) {
    const Wiring wiring{plan, p, channels, keyChannels};
    rows += rowsOf(wiring, plan.reducedBank(p) != nullptr, Audience{plan, p, options.observers}.seesAll());
    stateFrames += wiring.bands * channels * wiring.lookahead;
    for (const Cell& cell : wiring.cells)
      stateFrames += cell.delay + framesIn(cell.dynamics.hold + cell.dynamics.smoother.length, plan.rate()) +
                     2 * (cell.ears.size() + cell.rivals.size()) * leadOf(cell.dynamics, plan.rate());
  }
  const std::size_t wanted = options.blockFrames > 0
                                 ? options.blockFrames
                                 : std::clamp<std::size_t>(kCacheBytes / sizeof(float) / rows, 512, 8192);
  const std::size_t frames = std::max(plan.hop(), wanted / plan.hop() * plan.hop());
  const std::size_t each = rows * frames * sizeof(float);
  const std::size_t workers =
      std::clamp<std::size_t>(options.threads, 1, std::clamp<std::size_t>(kScratchBytes / each, 2, kMostWorkers));
  const std::size_t bytes = 2 * each + stateFrames * sizeof(float);
  if (bytes > kMaxWorkingBytes)
    throw Error{
        fmt::format("{} channels with these bands and times would need {} MiB of memory, and the limit is {} MiB; "
                    "use fewer bands, or less look-ahead or hold",
                    channels, bytes >> 20U, kMaxWorkingBytes >> 20U)};
  return {frames, workers};
}

}  // namespace bandpress
