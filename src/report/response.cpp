#include "report/response.h"

#include <algorithm>

#include "bandpress/dsp/fft.h"

namespace bandpress {

namespace {

Buffer impulseResponses(const Filterbank& filterbank, std::size_t frames) {
  Buffer impulse{1, frames};
  Buffer responses{filterbank.bands(), frames};
  impulse[0][0] = 1.0F;
  const std::unique_ptr<Splitter> splitter = filterbank.splitter(1, {frames, 1});
  Relay::run(1, [&](const Turn& turn) {
    splitter->split(turn, impulse.block(), responses.block());
    return false;
  });
  return responses;
}

}  // namespace

std::vector<std::vector<Decibels>> bandResponses(const Plan& plan, std::size_t processor,
                                                 const std::vector<Hertz>& frequencies) {
  const Filterbank& filterbank = plan.filterbank(processor);
  const std::size_t frames =
      roundUp(std::max(2 * filterbank.latency() + 1, framesIn(Seconds{1.0}, plan.rate())), plan.hop());
  const Buffer responses = impulseResponses(filterbank, frames);
  const Fft fft{Fft::goodSize(frames)};
  Buffer pairs{2, 2 * fft.size()};
  const auto magnitude = [&](std::size_t bin) { return std::hypot(pairs[1][2 * bin], pairs[1][2 * bin + 1]); };

  std::vector<std::vector<Decibels>> gains(filterbank.bands());
  for (std::size_t band = 0; band < gains.size(); ++band) {
    clear(pairs.block());
    for (std::size_t i = 0; i < frames; ++i) pairs[0][2 * i] = responses[band][i];
    fft.forward(pairs[0], pairs[1]);
    for (const Hertz frequency : frequencies) {
      const double place = frequency / plan.rate() * static_cast<double>(fft.size());
      const auto bin = static_cast<std::size_t>(place);
      gains[band].push_back(toDecibels(std::lerp(magnitude(bin), magnitude(bin + 1), place - std::floor(place))));
    }
  }
  return gains;
}

}  // namespace bandpress
